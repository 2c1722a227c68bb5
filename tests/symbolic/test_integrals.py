"""Definite integrals in formulas: right, or else NaN with a warning that names them."""

import pickle

import mpmath
import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import solve_ivp
from scipy.special import elliprd, elliprf

import hamgen
from hamgen.files.model import model_text, parse_model
from hamgen.symbolic.graph.nodes import in_order
from tests.support.exports import call, library

CLOSED_FORMS = {
    "Integral(exp(-x*u), (u, 0, oo))": "1/x",
    "Integral(exp(-x*u^2), (u, -oo, oo))": "sqrt(pi/x)",
    "Integral(exp(u), (u, -oo, x))": "exp(x)",
    "Integral(x^2, (x, 0, x))": "x^3/3",
    "x*Integral(exp(-a*u), (u, 0, inf))": "x/a",
    "Integral(u^3/(exp(u/x) - 1), (u, 0, oo))": "pi^4*x^4/15",
    "Integral(exp(-x*cosh(u)), (u, 0, oo))": "besselk(0, x)",
    "Integral(sin(x*u)/u, (u, 0, 1))": "Si(x)",
    "Integral(log(u*x), (u, 1, 0))": "1 - log(x)",
    "Integral(u^(a - 1)*exp(-u), (u, 0, x))": "lowergamma(a, x)",
    "Integral(cos(x*u)/sqrt(1 - u^2), (u, -1, 1))": "pi*besselj(0, x)",
    "Integral(u^2/sqrt(9 - x^2 - u^2), (u, 0, sqrt(9 - x^2)))": "pi*(9 - x^2)/4",
    "Integral(1/sqrt(cos(u) - cos(x/2)), (u, 0, x/2))": "sqrt(2)*elliptic_k(sin(x/4)^2)",
    "Integral(1 - exp(-10^7*u^2*x^2), (u, 0, 1))": "1 - sqrt(pi/10^7)/(2*x)",  # a thin layer
    "Integral(Heaviside(x - u)*u, (u, 0, 2))": "Min(x, 2)^2/2",
    "Integral(exp(-Abs(u - x))*u^2, (u, -oo, oo))": "2*x^2 + 4",
    "Integral(u*v*x^2, (v, 0, u), (u, 0, x))": "x^6/8",
}
x, y, z, px, py, pz, b, c = sp.symbols("x y z px py pz b c")
u = sp.Dummy("x")  # a name that a model file must change
KINETIC = (px**2 + py**2 + pz**2) / 2
AXES = {b: 0.8, c: 0.6}


def galaxy(potential):
    return hamgen.Hamiltonian(KINETIC + potential, [x, y, z], [px, py, pz], params=AXES)


@pytest.fixture(scope="module")
def halo():
    """A triaxial NFW halo, by Merritt and Fridman's substitution."""
    stretches = [1, 1 + (b**2 - 1) * u**2, 1 + (c**2 - 1) * u**2]
    m = u * sp.sqrt(sum(q**2 / each for q, each in zip((x, y, z), stretches, strict=True)))
    return galaxy(-b * c * sp.Integral(1 / (1 + m) / sp.sqrt(sp.prod(stretches)), (u, 0, 1)))


@pytest.fixture(scope="module")
def all_in_one():
    rates = {"x": 0} | {f"f{i}": text for i, text in enumerate(CLOSED_FORMS)}
    return hamgen.Flow(rates, params={"a": 0.75})


@pytest.mark.parametrize("text", CLOSED_FORMS)
def test_values_and_slopes(all_in_one, text):
    places, row = [0.3, 1.1, 2.5], 1 + list(CLOSED_FORMS).index(text)
    function = sp.lambdify(x, sp.sympify(CLOSED_FORMS[text]).subs("a", 0.75), "mpmath")
    with mpmath.workdps(30):
        expected = np.array([list(mpmath.diffs(function, place, 1)) for place in places], float)
    states = all_in_one.state({x: places})
    assert_allclose(all_in_one.rhs(0, states)[:, row], expected[:, 0], rtol=1e-13)
    assert_allclose(all_in_one.jac(0, states)[:, row, 0], expected[:, 1], rtol=1e-12, atol=1e-15)


SQUARES = [1 + u, b**2 + u, c**2 + u]
SHELL = sum(q**2 / each for q, each in zip((x, y, z), SQUARES, strict=True))
UNIFORM = galaxy(sp.Integral((SHELL - 1) / sp.sqrt(sp.prod(SQUARES)), (u, 0, sp.oo)))


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.floats(-3, 3), st.floats(-3, 3))
def test_inside_a_uniform_ellipsoid_of_any_shape(log_b, log_c):
    squares = np.array([1, 100**log_b, 100**log_c])
    system = UNIFORM.with_params({b: 10**log_b, c: 10**log_c})
    stiffness = [4 / 3 * elliprd(*np.roll(squares, -i - 1)) for i in range(3)]
    assert_allclose(system.energy(np.zeros(6)), -2 * elliprf(*squares), rtol=1e-10)
    hessian = -system.jac(0, [0.1, 0.2, 0.3, 0, 0, 0])[3:, :3]
    assert_allclose(hessian, np.diag(stiffness), rtol=1e-10)


def test_an_ellipsoid_needs_no_series_at_the_poles_of_its_shells():
    integrand = (1 + SHELL) ** sp.Rational(-3, 2) / sp.sqrt(sp.prod(SQUARES))
    plummer = galaxy(-sp.Integral(integrand, (u, 0, sp.oo)) / 2).with_params({b: 1, c: 1})
    assert_allclose(plummer.energy([1, 2, 2, 0, 0, 0]), -(10**-0.5), rtol=1e-13)
    assert "polynomial" not in {n.op for n in in_order(_integrands(plummer))}


def _integrands(system):
    nodes = in_order([system.model.values[0].node])
    return [node.data.body.node for node in nodes if node.op == "integral"]


def test_a_triaxial_halo_from_its_cusp_to_far_out(halo):
    for r in (1e-8, 0.3, 30, 1e6):
        q = r * np.array([0.6, 0.48, 0.64])

        def integrand(log_t, q=q):  # Chandrasekhar's form
            t = mpmath.exp(log_t)
            squares = [1 + t, 0.8**2 + t, 0.6**2 + t]
            m = mpmath.sqrt(sum(a**2 / s for a, s in zip(q, squares, strict=True)))
            return -0.24 * t / (1 + m) / mpmath.sqrt(mpmath.fprod(squares))

        with mpmath.workdps(25):
            expected = mpmath.quad(integrand, range(-40, 121, 10))
        assert_allclose(halo.energy([*q, 0, 0, 0]), float(expected), rtol=1e-12)


def test_forces_and_tides_against_galpy(halo):
    potential = pytest.importorskip("galpy.potential")
    other = potential.TriaxialNFWPotential(amp=1, a=1, b=0.8, c=0.6, glorder=200)
    R, height = 1.3, 0.4
    state = [R, 0, height, 0, 0, 0]
    forces = [other.Rforce(R, height, phi=0), other.zforce(R, height, phi=0)]
    tides = [other.R2deriv(R, height, phi=0), other.z2deriv(R, height, phi=0)]
    assert_allclose(halo.rhs(0, state)[[3, 5]], forces, rtol=1e-11)
    assert_allclose(-halo.jac(0, state)[[3, 5], [0, 2]], tides, rtol=1e-11)


STARTS = np.array([[1, 0, 0.1, 0, 0.3, 0.1], [40, 3, 1, 0, 0.1, 0], [0.05, 0, 0.01, 0, 0.1, 0]])


def test_runs_follow_scipy_and_no_lane_feels_another(halo):
    found = hamgen.sali(halo, STARTS, 10)
    expected = solve_ivp(halo.rhs, (0, 10), STARTS[0], "DOP853", rtol=1e-12, atol=1e-13).y[:, -1]
    assert_allclose(found.x[0], expected, atol=1e-8)
    assert_array_equal(hamgen.sali(halo, STARTS[[0, 0]], 10).x[0], found.x[0])


def test_a_coordinate_on_the_energy_shell(halo):
    sphere = halo.with_params({b: 1, c: 1})
    assert_allclose(sphere.state(energy=-0.5, solve_for=x)[0], 2.5128624172523395, rtol=1e-13)


def test_an_export_gives_the_same_bits(halo, tmp_path):
    lib = library(halo.export(tmp_path, name="model")[0])
    assert_array_equal(call(lib, STARTS, 10).values, hamgen.sali(halo, STARTS, 10).log10)


def test_model_files_and_pickles(halo, all_in_one):
    for system in (halo, UNIFORM, all_in_one):
        text = model_text(system)
        assert text.startswith("format = 2")
        assert parse_model(text) == pickle.loads(pickle.dumps(system)) == system
    constant = hamgen.Flow({x: x * sp.Integral(sp.exp(-(u**2)), (u, 0, 1))})
    assert model_text(constant).startswith("format = 1")


def test_a_constant_whose_peak_sympy_misses_is_not_taken_for_0():
    with pytest.warns(hamgen.AccuracyWarning, match="Integral"):
        hamgen.Flow({x: sp.Integral(sp.exp(-10000 * u**2), (u, -5, 7))}).rhs(0, [0])


def test_what_no_rule_can_serve_is_named():
    texts = ["x/u, (u, 0, 1)", "1/(u - x), (u, 0, 10)", "sin(x*u), (u, 0, oo)", "1/u, (u, 1, oo)"]
    system = hamgen.Flow({"x": 0} | {f"f{i}": f"Integral({text})" for i, text in enumerate(texts)})
    with pytest.warns(hamgen.AccuracyWarning, match="Integral"):
        assert np.isnan(system.rhs(0, system.state({x: 1.1}))[1:]).all()


def test_an_orbit_fails_where_its_integral_does():
    system = hamgen.Flow({"x": 1, "y": "Integral(u^-x, (u, 0, 1))"})
    with pytest.warns(hamgen.AccuracyWarning, match="1 orbit FAILED.*Integral"):
        found = hamgen.integrate(system, [[0, 0], [-1.5, 0]], t=2)
    assert 0.75 < found.t_end[0] < 1
    assert_allclose(found.x[1], [0.5, np.log(5)], rtol=1e-8)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        (sp.Integral(x * u, u), "lacks a limit"),
        ("Integral(Max(0, x - u^2), (u, 0, 1))", "kinks or jumps"),
        ("Integral(x*u)", "two limits"),
        ("Integral(x*u, (2, 0, 1))", "a name"),
        ("u*Integral(x*u, (u, 0, 1))", "holds u"),
    ],
)
def test_mistakes(formula, message):
    with pytest.raises(hamgen.ModelError, match=message):
        hamgen.Flow({x: formula})
