"""A kink that a root or an inverse function hides acts on the deviation vectors."""

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose
from scipy.integrate import quad
from sympy import acos, asin, cos, cosh, sin, sqrt

import hamgen
from hamgen.symbolic.analysis.dynamics import Dynamics
from hamgen.symbolic.model import define
from tests.support.engine import line, plane, trace
from tests.support.formulas import derivatives

q, a = sp.symbols("q a")
HIDDEN = [
    *(sqrt(q**2 + q**4), sqrt(q**2 * (1 + q**2)), (q**2) ** sp.Rational(1, 3), sp.acosh(cosh(q))),
    *(sqrt(3 * a**2 * (q - a) ** 2 + (q - a) ** 4), q / sqrt(q**2 + a**2 * q**2 * sp.exp(q))),
    *(sqrt(1 - cos(q)), sqrt(2 + 2 * cos(3 * q)), sqrt(1 - sin(q)), sqrt(a**2 + a**2 * sin(a * q))),
    *(sqrt(1 - cos(q) ** 2), sqrt(1 - sin(q) ** 2), sqrt(cosh(q) - 1), sqrt(cosh(q) ** 2 - 1)),
    *(asin(sin(q)), acos(cos(2 * q)), asin(cos(q)), acos(-sin(q)), sqrt(a * (cos(q) - 1))),
]
SMOOTH = [sqrt(1 + q**2), sqrt(2 - cos(q)), sqrt((q**2 + a**2) ** 2 * (2 + q)), asin(sin(q) / 2)]


def test_which_formulas_have_a_switch():
    found = [bool(Dynamics(define("flow", [f], [q], [a])).switches) for f in HIDDEN + SMOOTH]
    assert found == [True] * len(HIDDEN) + [False] * len(SMOOTH)


def test_values_and_slopes_are_kept():
    system = hamgen.Flow({q: 0} | {f"f{i}": f for i, f in enumerate(HIDDEN)}, params={a: -0.75})
    places = np.linspace(-7, 7, 12)
    states = system.state({q: places})
    for i, formula in enumerate(HIDDEN, 1):
        values, slopes, _ = derivatives(formula.subs(a, -0.75), [q], places[:, None])
        assert_allclose(system.rhs(0, states)[:, i], values, rtol=1e-12)
        assert_allclose(system.jac(0, states)[:, i, 0], slopes[:, 0], rtol=1e-11)


@pytest.mark.parametrize("V", ["sqrt(q^2 + q^4)", "sqrt(1 - cos(q))", "acos(cos(q))"])
def test_a_neighbour_lags_by_the_change_in_its_period(V):
    system, potential = line(f"p^2/2 + {V}"), sp.lambdify(q, sp.sympify(V), "math")

    def period(start):
        drop = lambda s: potential(start) - potential(start * (1 - s * s))  # noqa: E731
        return 8 * start * quad(lambda s: s / np.sqrt(2 * drop(s)), 0, 1)[0]

    force = (potential(1 - 1e-5) - potential(1 + 1e-5)) / 2e-5
    lag = (period(1.001) - period(0.999)) / 0.002
    for tol in (1e-10, 1e-4):
        found = trace(system, [1, 0], period(1), np.eye(2), tol=tol).outputs["tangents"][0, 0]
        assert_allclose(found, [[1, -force * lag], [0, 1]], atol=1e-5 + 100 * tol)
    with pytest.raises(hamgen.InputError, match="force may jump"):
        hamgen.sali(system, [1, 0], 10, method="A19", dt=0.01)


def test_an_orbit_through_the_tip_of_a_cone_fails():
    cone = plane("(px^2 + py^2)/2 + sqrt(x^2 + y^2)")
    with pytest.warns(hamgen.AccuracyWarning, match="2 orbits FAILED"):
        found = hamgen.sali(cone, [[0.5, 0, 0, 0], [0.3, 0.4, 0, 0], [0.5, 0, 0, 0.3]], 10)
    assert_allclose(found.t_end, [1, 1, 10], atol=1e-6)
