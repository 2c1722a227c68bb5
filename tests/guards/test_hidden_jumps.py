"""Deviation vectors never cross in silence a jump that the formula hides."""

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_array_equal

import hamgen
from tests.support.engine import line, plane

STARTS = np.linspace([0.2, 0], [2, 0], 20)
ROOT = "sqrt(q*atan(q))"
SOFTENED = line("p^2/2 + sqrt(q^2 + b^2)", b=0)
SYSTEMS = {
    "Flow": hamgen.Flow({"q": "p", "p": "-tanh(1/q) - q"}),
    "root in a Flow": hamgen.Flow({"q": "p", "p": "-q/sqrt(q^2 + b^2)"}, params={"b": 0}),
    "driven": line(f"p^2/2 + {ROOT} + q*exp(-(t - 5)^2)/10"),
    "softened by 0": SOFTENED,
}


@pytest.mark.parametrize("options", [{}, {"tol": 1e-3}, {"dt": 0.01}], ids=str)
@pytest.mark.parametrize("name", SYSTEMS)
def test_it_fails_by_name(name, options):
    with pytest.warns(hamgen.AccuracyWarning, match="^20 orbits FAILED.*the formula hides"):
        hamgen.sali(SYSTEMS[name], STARTS, 10, **options)


@pytest.mark.parametrize("options", [{}, {"tol": 1e-3}, {"dt": 0.01}], ids=str)
def test_a_corner_that_the_steps_resolve_is_no_jump(options):
    with pytest.warns(hamgen.AccuracyWarning, match="^1 orbit FAILED"):
        found = hamgen.sali(SOFTENED, [1, 0], 10, params={"b": [0, 0.05, 1]}, **options)
    assert_array_equal(found.status, [hamgen.Status.FAILED, 0, 0])


def test_only_a_radial_orbit_meets_the_tip_of_a_cone():
    cone = plane("(px^2 + py^2)/2 + sqrt(x^2 + y^2)")
    with pytest.warns(hamgen.AccuracyWarning, match="^1 orbit FAILED"):
        found = hamgen.sali(cone, [[1, 0, 0, 0], [1, 0, 0, 0.01]], 10, tol=1e-6)
    assert_array_equal(found.status, [hamgen.Status.FAILED, 0])


def test_a_body_without_mass():
    q, v, m = sp.symbols("q v m")
    H = m * v**2 / 2 + m * sp.sqrt(q * sp.atan(q))
    system = hamgen.Hamiltonian(H, [q], [m * v], params={m: 0})
    with pytest.warns(hamgen.AccuracyWarning, match="^20 orbits FAILED.*the formula hides"):
        hamgen.sali(system, STARTS, 10)
