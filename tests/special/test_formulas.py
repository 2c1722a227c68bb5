"""Special functions in systems: derivatives, runs, text, energy shells and exports."""

import ctypes
import pickle

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, optimize, special
from sympy.codegen.cfunctions import hypot

import hamgen
from hamgen.codegen.program import compile_program
from hamgen.files.model import model_text, parse_model
from hamgen.symbolic.analysis.dynamics import Dynamics
from hamgen.symbolic.graph.functions import ELEMENTARY, PUBLIC
from tests.support.exports import STRICT, call, library, run, tool

x, y, p, a, n, m, z = sp.symbols("x y p a n m z")
PARAMS = {a: 0.7, n: 5, m: 2}
# Each with mpmath's version in x, and whether it is smooth at x = 0.
FORMULAS = {
    sp.gamma(x - 2.5): (lambda x: mp.gamma(x - 2.5), True),
    sp.loggamma(x + 3): (lambda x: mp.loggamma(x + 3), True),
    sp.polygamma(m, x + 1): (lambda x: mp.psi(2, x + 1), True),
    sp.factorial(x) * sp.rf(x + 1, a): (lambda x: mp.gamma(x + 1.7), True),
    sp.lowergamma(a, 9 * x): (lambda x: mp.gammainc(0.7, 0, 9 * x), False),
    sp.lowergamma(m - 1, x): (lambda x: -mp.expm1(-x), True),
    sp.uppergamma(m, x): (lambda x: (1 + x) * mp.exp(-x), True),
    sp.uppergamma(-a, x): (lambda x: mp.gammainc(-0.7, x), False),
    sp.expint(a, 3 * x): (lambda x: mp.expint(0.7, 3 * x), False),
    sp.expint(2, x) + sp.Ei(2 * x): (lambda x: mp.expint(2, x) + mp.ei(2 * x), False),
    sp.besselj(0, 9 * x) + sp.besselj(1, x): (lambda x: mp.j0(9 * x) + mp.j1(x), True),
    sp.besselj(m, 9 * x): (lambda x: mp.besselj(2, 9 * x), True),
    sp.bessely(a, 9 * x): (lambda x: mp.bessely(0.7, 9 * x), False),
    sp.besseli(0, x) + sp.besseli(m, x): (lambda x: mp.besseli(0, x) + mp.besseli(2, x), True),
    sp.besselk(0, x) + sp.besselk(a, x): (lambda x: mp.besselk(0, x) + mp.besselk(0.7, x), False),
    sp.elliptic_k(x): (mp.ellipk, True),
    sp.elliptic_e(-3 * x): (lambda x: mp.ellipe(-3 * x), True),
    sp.elliptic_pi(x, a * x): (lambda x: mp.ellippi(x, 0.7 * x), True),
    sp.LambertW(x): (mp.lambertw, True),
    sp.LambertW(-x / 3, -1): (lambda x: mp.lambertw(-x / 3, -1), False),
    sp.legendre(n, x): (lambda x: sp.legendre_poly(5, z).subs(z, x), True),
    sp.assoc_legendre(n, m - 1, x): (lambda x: sp.assoc_legendre(5, 1, z).subs(z, x), True),
    sp.chebyshevt(n, x): (lambda x: mp.chebyt(5, x), True),
    sp.chebyshevu(m, x): (lambda x: 4 * x**2 - 1, True),
    sp.gegenbauer(n, a, x): (
        lambda x: sp.gegenbauer(5, a, z).subs({a: sp.Rational(0.7), z: x}),
        True,
    ),
    sp.jacobi(n, a, m, x): (lambda x: mp.jacobi(5, 0.7, 2, x), True),
    sp.hermite(n, x): (lambda x: 32 * x**5 - 160 * x**3 + 120 * x, True),
    sp.laguerre(n, x): (lambda x: mp.laguerre(5, 0, x), True),
    sp.assoc_laguerre(n, a, x): (lambda x: mp.laguerre(5, 0.7, x), True),
    hypot(x, a): (lambda x: mp.hypot(x, 0.7), True),
}
POINTS = [0.0, 1e-9, 0.21, 0.83]
Q = sp.symbols(f"q:{len(FORMULAS)}")
# One degree of freedom for each, so that the Jacobian's diagonal holds the second derivatives.
ALL = hamgen.Hamiltonian(
    sum(f.subs(x, q) for f, q in zip(FORMULAS, Q, strict=True)),
    Q,
    sp.symbols(f"p:{len(Q)}"),
    params=PARAMS,
)
EACH = hamgen.Map({q: f.subs(x, q) for f, q in zip(FORMULAS, Q, strict=True)}, params=PARAMS)
STATES = np.repeat(np.array(POINTS)[:, None], len(Q), axis=1)


@pytest.fixture(scope="module")
@mp.workdps(45)
def expected():
    """By (derivative, point, formula); NaN where it is not smooth."""

    def jet(function, point, is_smooth):
        if point < 0.1 and not is_smooth:
            return [np.nan] * 3
        h = mp.mpf(10) ** -12
        low, at, high = (mp.re(mp.mpmathify(function(point + k * h))) for k in (-1, 0, 1))
        return [float(at), float((high - low) / (2 * h)), float((high - 2 * at + low) / h**2)]

    jets = [[jet(f, point, smooth) for f, smooth in FORMULAS.values()] for point in POINTS]
    return np.moveaxis(jets, -1, 0)


def assert_matches(found, wanted, rtol=1e-13):
    known = ~np.isnan(wanted)
    assert_allclose(found[known], wanted[known], rtol=rtol, atol=1e-15)


def test_the_table_holds_every_function():
    used = {type(part).__name__ for f in FORMULAS for part in sp.preorder_traversal(f)}
    assert PUBLIC.keys() - ELEMENTARY - used <= {"digamma", "trigamma", "sinc"}


def test_values_and_two_derivatives(expected):
    states = np.hstack([STATES, 0 * STATES])
    assert_matches(EACH.rhs(0, STATES), expected[0])
    assert_matches(-ALL.rhs(0, states)[:, len(Q) :], expected[1])
    assert_matches(-ALL.jac(0, states)[:, len(Q) :].diagonal(0, 1, 2), expected[2])


def test_vector_code(expected):
    assert_matches(hamgen.integrate(EACH, STATES[2:], t=1).x, expected[0, 2:])


def test_the_printed_jacobian(expected):
    values = PARAMS | dict.fromkeys(Q, POINTS[2])
    printed = [ALL.jacobian[len(Q) + i, i].subs(values).evalf() for i in range(len(Q))]
    assert_matches(-np.array(printed, complex).real, expected[2, 2], rtol=1e-11)
    assert not ALL.jacobian.has(sp.Derivative, sp.Subs)
    assert "J_{0}" in hamgen.Flow({x: "besselj(0, x)"})._repr_latex_()


def test_text_and_pickles_keep_the_mathematics():
    assert parse_model(model_text(EACH)).model.digest == EACH.model.digest
    assert pickle.loads(pickle.dumps(EACH)) == EACH


def test_text_is_not_expanded_into_terms_that_cancel():
    rules = {"x": "legendre(60, x)", "y": "lowergamma(3, y)", "z": "assoc_legendre(50, 2, z)"}
    system = pickle.loads(pickle.dumps(hamgen.Map(rules)))
    wanted = [
        special.eval_legendre(60, 0.9),
        2 * special.gammainc(3, 1e-6),
        special.lpmv(2, 50, 0.9),
    ]
    assert_allclose(system.rhs(0, [0.9, 1e-6, 0.9]), wanted, rtol=1e-13)
    assert parse_model(model_text(system)).model.digest == system.model.digest


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        (sp.besselj(x, y), "no derivative by an order"),
        (sp.lowergamma(sp.Symbol("t"), x), "no derivative by an order"),
        ("jacobi(2, 1, y, x)", "no derivative by an order"),
        (sp.elliptic_e(x, y), "only with 1 argument"),
        (sp.elliptic_pi(x, y, 0.5), "only with 2 argument"),
        (sp.LambertW(x, 1), "0 or -1"),
        (sp.legendre(2.5, x), "whole number"),
        ("hermite(10^9, x)", "limit of 1,000"),
        ("gamma(10^9) * x", "limit of 1,000"),
    ],
    ids=str,
)
def test_refusals(formula, message):
    with pytest.raises(hamgen.ModelError, match=message):
        hamgen.Flow({x: formula, y: 1}, time="t")


def test_an_orbit_fails_where_it_leaves_the_domain():
    system = hamgen.Flow({x: -1, y: sp.elliptic_e(-x)})
    with pytest.warns(hamgen.AccuracyWarning, match="1 orbit FAILED"):
        found = hamgen.integrate(system, [[0, 0], [5, 0]], t=2)
    assert list(found.status) == [hamgen.Status.FAILED, hamgen.Status.OK]


R2, SHAPE = x**2 + y**2, 1.5 - a / 2
CUT_OFF = -sp.lowergamma(SHAPE, R2) / sp.sqrt(R2) - sp.uppergamma(SHAPE - 0.5, R2)
BULGE = hamgen.Hamiltonian((p**2 + z**2) / 2 + CUT_OFF, [x, y], [p, z], params={a: 1.8})
STARTS = np.array([[r, 0, 0.1, 0.6 / r**0.5] for r in (0.4, 1, 2.5, 7, 30)])


def test_a_force_holds_no_more_special_functions_than_it_must():
    dynamics = Dynamics(BULGE.model)
    program = compile_program((("f", each) for each in dynamics.rates), [])
    moving = [node.op for node in program.instructions if "gamma" in node.op and node.depends > 1]
    assert sorted(moving) == ["gamma_density", "gamma_density", "lowergamma"]


def test_lowergamma_of_a_fixed_shape():
    shapes = [0.01, 0.6, 1.3, 1.99]
    names = sp.symbols("u0:4")
    system = hamgen.Flow({u: sp.lowergamma(s, u) for u, s in zip(names, shapes, strict=True)})
    program = compile_program((("f", each) for each in Dynamics(system.model).rates), [])
    assert all(node.op != "lowergamma" for node in program.instructions)
    points = [*np.geomspace(1e-30, 1e30, 31), *np.linspace(0, 60, 121), 5 - 1e-15]
    with mp.workdps(30):
        expected = [[float(mp.gammainc(s, 0, u)) for s in shapes] for u in points]
    assert_allclose(system.rhs(0, np.outer(points, np.ones(4))), expected, rtol=4e-15)
    edges = system.rhs(0, [-1, np.inf, np.nan, 0])
    assert_allclose(edges, [np.nan, special.gamma(0.6), np.nan, 0], rtol=4e-15)


def test_orbits_in_a_power_law_with_a_cut_off():
    def rates(t, state):
        r = np.hypot(*state[:2])
        return [
            *state[2:],
            *(-state[:2] * special.gamma(0.6) * special.gammainc(0.6, r * r) / r**3),
        ]

    found = hamgen.integrate(BULGE, STARTS, 6, tol=1e-12).x
    for start, end in zip(STARTS, found, strict=True):
        wanted = integrate.solve_ivp(rates, (0, 6), start, "DOP853", rtol=1e-13, atol=1e-13).y
        assert_allclose(end, wanted[:, -1], atol=2e-9)
    assert_array_equal(hamgen.integrate(BULGE, STARTS[::-1], 6, tol=1e-12).x[::-1], found)


@pytest.mark.parametrize(
    ("V", "energy", "branch", "bracket"),
    [
        (sp.besselj(0, x - 4), 0.35, 1, (0.2, 4)),
        (sp.gamma(x) + sp.sqrt(x), 3e4, 1, (2, 20)),
        (sp.legendre(n, x), -0.4, -1, (0.3, 0.76)),
        (sp.lowergamma(a, x) - sp.besselk(a, x), 1.25, 1, (1, 9)),
    ],
    ids=["besselj", "gamma", "legendre", "monotonic"],
)
def test_the_energy_shell(V, energy, branch, bracket):
    gap = sp.lambdify(x, V.subs(PARAMS) - energy, "mpmath")
    wanted = optimize.brentq(lambda x: float(gap(x)), *bracket, xtol=1e-15)
    system = hamgen.Hamiltonian(p**2 / 2 + V, [x], [p], params=PARAMS)
    found = system.state({}, energy=energy, solve_for=x, branch=branch)[0]
    assert found == pytest.approx(wanted, rel=1e-12)


def test_function_pointers():
    out = np.empty(4)
    BULGE.function_pointers().rhs(0, STARTS[1].ctypes, None, out.ctypes)
    assert_array_equal(out, BULGE.rhs(0, STARTS[1]))


def test_an_export_runs_as_python_does(tmp_path):
    lib = library(BULGE.export(tmp_path, name="model")[0], "-O1")
    assert_allclose(call(lib, STARTS, 6).values, hamgen.sali(BULGE, STARTS, 6).log10, atol=1e-7)
    lib.model_energy.restype = ctypes.c_double
    assert lib.model_energy(ctypes.c_double(0), STARTS[0].ctypes, None) == BULGE.energy(STARTS[0])


@pytest.mark.parametrize("compiler", ["gcc", "zig"])
def test_every_function_is_strict_c99_and_keeps_its_names_to_itself(compiler, tmp_path):
    _, source = EACH.export(tmp_path, name="bessel")
    command = [*tool(compiler), *STRICT, "-fno-sanitize=undefined", "-O0", source]
    run(*command, "-DBESSEL_MODEL_ONLY", "-c", "-o", tmp_path / "model.o")
    listing = run(*tool("nm"), "--defined-only", "--extern-only", tmp_path / "model.o")
    assert {line.split()[-1] for line in listing.splitlines()} == {
        f"bessel_{name}" for name in ("rhs", "jacobian", "tangent")
    }
    if compiler == "gcc":
        run(*command, "-fsyntax-only")


def test_gamma_as_a_parameter_is_not_taken_for_the_function():
    with pytest.raises(hamgen.ModelError, match="for a product, or tgamma"):
        hamgen.Flow({x: "gamma(1 - x)"}, params={"gamma": 2})
    damped = hamgen.Flow({x: "-gamma*x"}, params={"gamma": 2})
    assert model_text(damped).startswith('format = 1\n\n[equations]\nx = "-gamma*x"')
    both = hamgen.Flow({x: "gamma*tgamma(x)"}, params={"gamma": 2})
    assert model_text(both).startswith("format = 2")
    assert parse_model(model_text(both)) == both
