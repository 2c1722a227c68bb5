"""Soft walls are right however far away they are, though their exponentials overflow."""

import mpmath
import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.special import expit
from sympy import cosh, exp, log, sinh
from sympy.codegen.cfunctions import expm1, log1p

import hamgen
from hamgen.files.model import model_text, parse_model
from hamgen.symbolic.analysis.dynamics import Dynamics
from hamgen.symbolic.model import define
from tests.support.engine import line, trace

u, a, b = sp.symbols("u a b", real=True)
PARAMS = {a: 3.0, b: -0.25}
WALLS = [
    *(1 / (1 + exp(u)), 1 / (a + 2 * exp(-u)) ** 2, 1 / (b - exp(u - a)), (1 + exp(u)) ** b),
    *(exp(u) / (1 + exp(u)), a * exp(u) / (1 + exp(u)) ** 2, exp(u) / sp.sqrt(1 + exp(2 * u))),
    *((exp(2 * u) - 1) / (exp(2 * u) + 1), (1 + exp(u + 1)) / (1 + exp(u))),
    *(1 / (exp(u) + exp(-u)), 1 / (1 + exp(u)) / (1 + exp(-u - a)), u / (1 + exp(u**2 - a))),
    *(1 / (exp(u) - 1), u / expm1(u), 1 / sinh(u) ** 2, sinh(u) / cosh(u) ** 2, sinh(u) / cosh(u)),
    *(1 / (a + cosh(u)), sinh(300 * a) / (cosh(300 * a) + cosh(u)), exp(u) * sp.sech(u)),
    *(log(1 + exp(u)), log1p(exp(u)), log1p(a * exp(-u)), log(exp(u) + exp(-2 * u) + a)),
    *(log(cosh(u)), log(2 * cosh(a * u) ** 2), log(1 + sinh(u) ** 2), log(abs(sinh(u)))),
    *(log(exp(-((u - 1) ** 2)) + exp(-((u + a) ** 2))), log(1 + exp(u - 30.0))),
    *(sp.atan(exp(u)), sp.atan(sinh(u)), exp(-2 * exp(u)), sp.asinh(exp(u)), sp.asinh(2 * sinh(u))),
    *(1 / (1 + exp(u - 800.0)), exp(u - 400.0) / (1 + exp(u - 400.0))),
    sp.Piecewise((1 / (1 + exp(u)), 1 / (1 + exp(-u)) > 0.9), (1, True)),
]
PLACES = np.outer([0.02, 0.7, 19, 37, 250, 400.5, 799, 901, 2000], [1, -1]).ravel()
NAMES = {f"f{i}": wall for i, wall in enumerate(WALLS)}


@pytest.fixture(scope="module")
def expected():
    """Axes: order of the derivative, place, formula."""
    table = []
    with mpmath.workdps(50):
        for wall in WALLS:
            function = sp.lambdify(u, wall.subs(PARAMS), "mpmath")
            table.append([list(mpmath.diffs(function, mpmath.mpf(x), 2)) for x in PLACES])
    return np.array(table, float).T


def test_values_and_two_derivatives(expected):
    weights, n = sp.symbols(f"c:{len(WALLS)}"), len(WALLS) + 1
    H = sp.Add(*(c * wall for c, wall in zip(weights, WALLS, strict=True)))
    system = hamgen.Hamiltonian(H, [u, *weights], sp.symbols(f"p:{n}"), params=PARAMS)
    states = PLACES[:, None, None] * np.eye(2 * n)[0] + np.eye(2 * n)[1:n]
    jacobians = system.jac(0, states)
    found = system.energy(states), -jacobians[:, 0, n + 1 :, 0], -jacobians[..., n, 0]
    for order in range(3):
        assert_allclose(found[order], expected[order], rtol=1e-9, atol=1e-12)


def test_vector_code(expected):
    system = hamgen.Map({u: u} | NAMES, params=PARAMS)
    found = hamgen.integrate(system, system.state({u: PLACES}), t=1).x[:, 1:]
    assert_allclose(found, expected[0], rtol=1e-12, atol=1e-15)


def test_small_values_keep_their_digits():
    system = hamgen.Flow({"u": "log(cosh(u))", "v": "1/(1 + exp(v))", "w": "log1p(exp(w))"})
    point, tiny = [1e-9, 600, -600], np.exp(-600)
    assert_allclose(system.rhs(0, point), [5e-19, tiny, tiny], rtol=1e-14)
    assert_allclose(np.diag(system.jac(0, point)), [1e-9, -tiny, tiny], rtol=1e-14)


def test_a_soft_wall_is_no_switch():
    assert not Dynamics(define("flow", [sum(WALLS[:25])], [u], PARAMS)).switches


@pytest.mark.parametrize("V", ["1/(1 + exp((u - 5.0)/0.001))", 1 / (1 + exp((u - 5.0) / 0.001))])
def test_a_shift_that_sympy_takes_out_of_the_exponential(V):
    system = hamgen.Flow({u: V})
    places = np.array([[-3], [4.999], [5], [5.002], [80]])
    for each in (system, parse_model(model_text(system))):
        assert_allclose(each.rhs(0, places), expit((5 - places) * 1000), rtol=1e-11)


def test_the_energy_shell_meets_a_wall():
    system, heights = line("p^2/2 + 1/(1 + exp((3 - q)*1000))"), np.array([1e-9, 0.2, 0.5, 0.9])
    found = system.state({}, energy=heights, solve_for="q")[:, 0]
    assert_allclose(found, 3 + np.log(heights / (1 - heights)) / 1000, rtol=1e-14)


@pytest.mark.parametrize(
    "V",
    [
        1 / (1 + exp((1 - u) / a)) + 1 / (1 + exp((1 + u) / a)),
        a * log(1 + exp((u - 1) / a)) + a * log(1 + exp(-(u + 1) / a)),
        a * log(cosh(u / a)),
    ],
    ids=["Fermi", "softplus", "log cosh"],
)
def test_runs_between_narrow_walls(V):
    """After whole turns an orbit is back, and a neighbour lags by the change in its period."""
    width, speed, turns = 0.001, mpmath.mpf("0.8"), 3
    potential = sp.lambdify(u, V.subs(a, width), "mpmath")

    def period(p):
        energy = p**2 / 2 + potential(0)
        edge = mpmath.findroot(lambda x: potential(x) - energy, (0, 2), "bisect", verify=False)
        return (
            4
            * quad(
                lambda s: 2 * s / mpmath.sqrt(2 * (energy - potential(edge - mpmath.mpf(s) ** 2))),
                *(0, mpmath.sqrt(edge)),
                points=[0.03, 0.1, 0.55, 0.566][: 4 if edge > 0.33 else 3],
                epsabs=1e-12,
                epsrel=1e-12,
            )[0]
        )

    with mpmath.workdps(30):
        t, slope = period(speed), (period(speed + 1e-5) - period(speed - 1e-5)) / 2e-5
    system = hamgen.Hamiltonian(b**2 / 2 + V, [u], [b], params={a: width})
    start = [0, float(speed)]
    found = trace(system, start, turns * t, np.eye(2)).outputs["tangents"][0, 0]
    assert_allclose(hamgen.sali(system, start, turns * t).x, start, atol=1e-6)
    assert_allclose(found, [[1, 0], [-turns * slope * start[1], 1]], atol=2e-4)
