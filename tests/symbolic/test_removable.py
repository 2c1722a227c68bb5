"""Formulas are accurate at and near their removable singularities, and orbits pass through them."""

import re

import mpmath
import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import hamgen
from hamgen.symbolic.analysis.dynamics import Dynamics
from hamgen.symbolic.graph.nodes import in_order
from hamgen.symbolic.model import define

PARAMS = {"a": 0.75, "m": 1.5}
SMOOTH = [
    *("sin(x)/x", "y*sin(a*x)/x", "(1 - cos(x))/x^2", "(x - sin(x))/x^3", "x/expm1(x) - 1"),
    *("coth(x) - 1/x", "y*coth(x/a) - y*a/x + x", "1/x^2 - 1/sin(x)^2", "(sin(x)/x - 1)/x^2"),
    *("x^2*exp(x)/(exp(x) - 1)^2", "((1 + x)^a - 1)/x", "(1 + x)^(1/x)", "x/(1 + 1/x)"),
    *("sinc(x)", "sinc(x*y)", "sinc(r)", "(sin(x) - sin(y))/(x - y)", "(sin(x^9) + x + x^2)/x"),
    *("erf(r/a)/r", "tanh(r)/r", "atan(r)/r", "asinh(r/a)/r", "(sqrt(1 + r^2) - 1)/r^2"),
    *("cos(r)", "exp(-r) + r", "(1 + r)*exp(-r)", "r^3", "x*y*r", "r^(2*m)"),
    "(1 + a/r)*atan(r/a) - (1 + a/r)*log(1 + r/a) + (1 - a/r)*log(1 + r^2/a^2)/2",  # Burkert
    *("r^2*cos(2*atan2(y, x))", "tanh(r)^2*sin(2*(atan2(y, x) - a))", "r^2*cos(2*atan(y/x))"),
    *("lowergamma(a, r^2)/r^(2*a)", "besselj(1, r)/r", "besselj(0, r)", "LambertW(x/3)/x"),
    *("(elliptic_k(x/2) - elliptic_e(x/2))/x", "besselj(3, r)*cos(3*atan2(y, x))"),
    *("r^3*cos(3*atan2(y, x))", "x^3*y^2/r^2", "x*r^2*log(r/a)"),
]
CUSPS = ["-log(1 + r)/r", "-m*log(1 + r/a)/r", "(1 - exp(-r))/r", "(exp(-a*r) - exp(-m*r))/r"]
OFF_CENTRE = {
    "(x + 40)/(1 - exp(-(x + 40)/10))": -40,
    "(x - a)/(1 - exp(-(x - a)/m))": 0.75,
    "(x - 1)/log(x)": 1,
    "sin(pi*x)/(x*(1 - x))": 1,
}
ALL = [*SMOOTH, *CUSPS, *OFF_CENTRE]
DISTANCES = [1e-40, 1e-12, -1e-6, 1e-3, -0.02, 0.07, 0.1, 0.13, -0.16, 0.2, 0.3, -0.45, 0.6, 0.9]


def radial(text, names="xy"):
    return re.sub(r"\br\b", f"sqrt({' + '.join(f'{x}^2' for x in names)})", text)


def particle(potential, names="xy", **params):
    kinetic = " + ".join(f"p{x}^2/2" for x in names)
    H = f"{kinetic} + {radial(potential, names)}"
    return hamgen.Hamiltonian(H, list(names), [f"p{x}" for x in names], params=params)


def exact(text, x, y):
    """The value, the gradient and the Hessian, by differences in 400 digits just off the point."""
    formula = sp.sympify(radial(text), {"expm1": lambda u: sp.exp(u) - 1}).subs(
        {name: sp.Rational(value) for name, value in PARAMS.items()}
    )
    function = sp.lambdify(sp.symbols("x y"), formula, [{"sinc": mpmath.sinc}, "mpmath"])
    found = []
    with mpmath.workdps(400):
        off, h = mpmath.mpf(10) ** -60, mpmath.mpf(10) ** -90
        for u, v in zip(x, y, strict=True):
            f = np.array(
                [
                    [function(u + off + i * h, v + off / 3 + j * h) for j in (-1, 0, 1)]
                    for i in (-1, 0, 1)
                ]
            )
            xx, yy = (line[0] - 2 * line[1] + line[2] for line in (f[:, 1], f[1]))
            xy = (f[2, 2] + f[0, 0] - f[0, 2] - f[2, 0]) / 4
            slopes = [(f[2, 1] - f[0, 1]) / (2 * h), (f[1, 2] - f[1, 0]) / (2 * h)]
            found.append([[f[1, 1]], slopes, [each / h**2 for each in (xx, xy, xy, yy)]])
    return [np.array(each, float) for each in zip(*found, strict=True)]


def assert_close(found, expected, rtol=1e-12):
    """Each row against its own largest entry."""
    allowed = rtol * np.abs(expected).max(axis=1, keepdims=True) + 1e-55
    assert (np.abs(found.reshape(expected.shape) - expected) <= allowed).all()


@pytest.fixture(scope="module")
def all_in_one():
    """Each formula has a plane of its own, and a weight that shows its value as a force."""
    terms = [re.sub(r"\b([xy])\b", rf"\g<1>{i}", radial(text)) for i, text in enumerate(ALL)]
    q = [f"{name}{i}" for i in range(len(ALL)) for name in "xyw"]
    H = " + ".join(f"w{i}*UnevaluatedExpr({term})" for i, term in enumerate(terms))
    return hamgen.Hamiltonian(H, q, [f"p{name}" for name in q], params=PARAMS)


def places(text):
    distances = np.array(DISTANCES if text in CUSPS else [0, *DISTANCES])
    return OFF_CENTRE.get(text, 0) + 0.8 * distances, 0.6 * distances


@pytest.mark.parametrize("text", ALL)
def test_values_forces_and_hessians(all_in_one, text):
    (x, y), n, first = places(text), 3 * len(ALL), 3 * ALL.index(text)
    states = np.full((len(x), 2 * n), 0.3)
    states[:, first : first + 3] = np.column_stack([x, y, np.ones_like(x)])
    forces = -all_in_one.rhs(0, states)[:, n + first :]
    hessians = -all_in_one.jac(0, states)[:, n + first :, first:][:, :2, :2]
    values, gradients, curvatures = exact(text, x, y)
    assert_close(forces[:, 2], values)
    assert_close(forces[:, :2], gradients)
    assert_close(hessians, curvatures)


def test_vector_code_whatever_the_other_lanes_hold():
    texts = ["-m*log(1 + r/a)/r", "coth(x) - 1/x", "erf(r/a)/r"]
    updates = {"x": "x", "y": "y"} | {f"f{i}": radial(text) for i, text in enumerate(texts)}
    system = hamgen.Map(updates, params=PARAMS)
    x, y = places("")
    starts = system.state({"x": x, "y": y})
    found = hamgen.integrate(system, starts, t=1).x
    for i, text in enumerate(texts):
        assert_close(found[:, 2 + i], exact(text, x, y)[0], 1e-14)
    order = np.random.default_rng(0).permutation(len(x))
    assert_array_equal(hamgen.integrate(system, starts[order], t=1).x, found[order])


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.floats(-20, 20), st.floats(-30, 1))
def test_any_units(log_scale, log_distance):
    a, z = 10**log_scale, mpmath.mpf(10**log_distance)
    with mpmath.workdps(100):
        force = (z / (1 + z) - mpmath.log1p(z)) / z**2 / a**2
    found = HALO.with_params({"a": a}).rhs(0, [0, float(z * a), 0, 0])[3]
    assert_allclose(found, float(force), rtol=1e-13)


HALO = particle("-log(1 + r/a)/r", a=1)


def test_numbers_in_place_of_parameters():
    rates = {"x": "log(1 + x/6.2e20)/x", "V": "0.1*(V + 40)/(1 - exp(-0.1*(V + 40)))"}
    system = hamgen.Flow(rates)
    assert_allclose(system.rhs(0, [0, -40]), [1 / 6.2e20, 1], rtol=1e-14)
    assert_allclose(np.diag(system.jac(0, [1, -40 + 1e-12])), [-0.5 / 6.2e20**2, 0.05], rtol=1e-12)


def test_a_bump_that_no_series_shows_is_kept():
    system = hamgen.Flow({"x": "(sin(x) + x*exp(-(40*x - 20)^2))/x"})
    assert_allclose(system.rhs(0, [[0], [0.5]]), [[1], [2 * np.sin(0.5) + 1]], rtol=1e-15)


def test_true_poles_and_kinks_stay():
    system = hamgen.Flow(
        {"x": "(sin(x) + 1e-20)/x", "y": "cos(y)/y", "z": "sinc(k)"}, params={"k": 0}
    )
    assert_array_equal(system.rhs(0, [0, 0, 0]), [np.inf, np.inf, 1])
    assert HALO.energy([0, 0, 0, 0]) == -1
    assert_array_equal(HALO.rhs(0, [0, 0, 0, 0]), 0)
    assert abs(HALO.jac(0, [0, 0, 0, 0])[2, 0]) > 1e90  # a cusp


@pytest.mark.parametrize(
    "text",
    [
        "1/r",
        "x/r^3",
        "1/sqrt(r^2 + a^2)",
        "m/(a + sin(x)^2)",
        "x^-12 - x^-6",
        "exp(-r^2)/r",
        "tan(x)",
    ],
)
def test_other_formulas_are_left_alone(text):
    (value,) = define("flow", [radial(text)], ["x", "y"], PARAMS).values
    assert "near" not in {node.op for node in in_order([value.node])}


def test_an_eliminated_mass_matrix_is_left_alone():
    q = sp.symbols("q:4")
    rows = sp.Matrix(4, 4, lambda i, j: (4 - max(i, j)) * sp.cos(q[i] - q[j]))
    _, pivots = rows.LDLdecomposition(hermitian=False)
    (value,) = define("flow", [sum(1 / each for each in pivots.diagonal())], q, []).values
    assert "polynomial" not in {node.op for node in in_order([value.node])}


def test_a_series_is_no_switch():
    assert not Dynamics(
        define("flow", map(radial, SMOOTH[:5] + CUSPS), ["x", "y"], PARAMS)
    ).switches


@pytest.mark.parametrize("names", ["x", "xy", "xyz"])
def test_a_radial_orbit_through_the_centre_of_a_halo(names):
    system = HALO if names == "xy" else particle("-log(1 + r/a)/r", names, a=1)
    direction = np.array([0.6, 0.8, 0][: len(names)] if names != "x" else [1])
    found = hamgen.integrate(system, np.r_[direction, 0 * direction], t=10).x
    assert_allclose(found, np.r_[0.57458233 * direction, 0.44039678 * direction], atol=1e-8)
    assert not hamgen.integrate(system, system.state(), t=10).x.any()


def test_an_orbit_from_the_centre_of_a_gaussian_cloud():
    found = hamgen.integrate(particle("-erf(r)/r"), [0, 0, 0.5, 0], t=10)
    assert_allclose(found.x[0], 0.6026965, atol=1e-7)


def test_a_flow_that_settles_on_its_singularity():
    found = hamgen.lyapunov(hamgen.Flow({"x": "x/expm1(x) - 1"}), [1], t=60)

    def rate(x):
        with mpmath.workdps(50):
            return float(x / mpmath.expm1(x) - 1)

    end = np.exp(
        solve_ivp(
            lambda t, u: [rate(np.exp(u[0])) / np.exp(u[0])], (0, 60), [0], rtol=1e-12, atol=1e-12
        ).y[0, -1]
    )
    assert_allclose(found.x, end, rtol=1e-7)
    assert_allclose(found.exponents, np.log(rate(end) / rate(1)) / 60, rtol=1e-8)


def test_vectors_under_drag_from_rest():
    fall = hamgen.Flow({"u": "-u*sqrt(u^2 + v^2)", "v": "-1 - v*sqrt(u^2 + v^2)"})
    found = hamgen.lyapunov(fall, [0, 0], t=5, vectors=np.eye(2))
    assert_allclose(found.exponents, -np.array([1, 2]) * np.log(np.cosh(5)) / 5, rtol=1e-8)


def test_a_pole_that_a_parameter_switches_off():
    system = particle("r^2/2 - m/r + L^2/(2*y^2)", m=0, L=0)
    found = hamgen.integrate(system, [0, 0, 1, 0], t=3).x
    assert_allclose(found, [np.sin(3), 0, np.cos(3), 0], atol=1e-9)
    assert_array_equal(system.jac(0, [0, 0, 1, 0])[2:, :2], -np.eye(2))
    assert_allclose(system.with_params({"m": 2, "L": 4}).energy([3, 4, 0, 0]), 12.5 - 0.4 + 0.5)
    assert system.with_params({"m": 1e-200}).energy([0, 0, 0, 0]) == -np.inf


def test_a_halo_whose_black_hole_is_switched_off():
    system = particle("-k*log(1 + r)/r - m/r - n*exp(-r)/r^2", k=1, m=0, n=0)
    assert system.energy([0, 0, 0, 0]) == -1
    assert_allclose(system.energy([0, 2, 0, 0]), -np.log(3) / 2)
    assert_allclose(system.with_params({"n": 1}).energy([0, 1, 0, 0]), -np.log(2) - np.exp(-1))


@pytest.mark.parametrize("potential", ["-log(1 + r)/r", "-log(1 + Max(r, -1))/r"])
def test_a_root_is_no_artefact_of_rounding(potential):
    """No series can see through the Max, so near 0 that formula is noise."""
    root = brentq(lambda r: np.log1p(r) / r - 0.5, 1, 5, xtol=1e-15)
    assert_allclose(particle(potential).state(energy=-0.5, solve_for="x")[0], root, rtol=1e-13)


def test_roots_close_to_the_centre():
    heights = np.array([2.0**-30, 2.0**-10, 2.0**-4])
    x = HALO.state(energy=heights - 1, solve_for="x")[:, 0]
    assert_allclose([float(1 - mpmath.log1p(r) / r) for r in x], heights, atol=1e-15, rtol=0)
