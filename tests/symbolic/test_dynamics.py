"""The structure that decides how a system is integrated."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import hamgen
from hamgen.symbolic.analysis.continuity import is_continuous
from hamgen.symbolic.analysis.dynamics import Dynamics


def dynamics(H):
    system = hamgen.Hamiltonian(H, ["x", "y"], ["px", "py"], params={"m": 2}, time="t")
    return Dynamics(system.model)


@pytest.mark.parametrize(
    ("V", "has_switches", "is_smooth"),
    [
        ("x^4 + abs(m)*y", False, True),
        ("x*cos(2*atan2(y, x) - log(x^2 + y^2)) + sin(m*atan2(y, x))", False, True),
        ("x*cos(2*atan(y/x)) + y*atan(x/m)", False, True),
        ("abs(x)^3", True, True),
        ("max(0, x - y)^(5/2)", True, True),
        ("Piecewise(((x - 1)^2, x > 1), (0, True))", True, True),
        ("x*sign(sin(t))", True, True),
        ("Piecewise((x^2/2, x < m), (m*x, True))", True, True),
        ("Piecewise((x^2/2, x < m), (x, True))", True, False),
        ("max(0, 2*x - y + 1)", True, False),
        ("max(0, abs(x) - 1)^2", True, True),
        ("Piecewise((0, -1 < x < 1), ((x^2 - 1)^2, True))", True, True),
        ("Piecewise((0, -1 < x < 2), ((x^2 - 1)^2, True))", True, False),
        ("abs(x)", True, False),
        ("sqrt(x^2)", True, False),
        ("x^2/abs(x)", True, False),
        ("Piecewise((x, x > 0), (0, True))", True, False),
        ("Mod(x, 1)^2", True, False),
        ("atan2(y, x)^2", True, False),
        ("cos(atan2(y, x)/2)", True, False),
        ("cos(atan(y/x) + 1)", True, False),
        ("x*acot(x)", True, False),
    ],
)
def test_whether_the_force_may_jump(V, has_switches, is_smooth):
    found = dynamics(f"(px^2 + py^2)/2 + {V}")
    assert (bool(found.switches), is_continuous(found.rates)) == (has_switches, is_smooth)


def test_a_jump_at_a_branch_cut_turns_the_deviation_vector():
    # The force is -sign(q). From (1, 0), q(t) and p(t) are known on each side of q = 0.
    system = hamgen.Flow({"q": "p", "p": "-2/pi*(atan(q) + acot(q))"})
    result = hamgen.lyapunov(system, [1, 0], t=2, k=1, vectors=[[1, 0]])
    crossing = np.sqrt(2)
    w = [1 - 2 / crossing * (2 - crossing), -2 / crossing]
    assert_allclose(result.exponents, [np.log(np.hypot(*w)) / 2], rtol=1e-7)


@pytest.mark.parametrize(
    ("H", "quadratic_and_coupled"),
    [
        ("m*(px^2 + py^2 + cos(t)*x^4)", (True, False)),
        ("sqrt(1 + px^2 + py^2) + x^4", (False, False)),
        ("((px + m*y)^2 + (py - m*x)^2)/2 + x^4", (True, True)),
        ("px^2 + py^2/x^2", None),
        ("px^2 + t*py^2", None),
    ],
)
def test_which_hamiltonians_split(H, quadratic_and_coupled):
    split = dynamics(H).split
    assert (split and (split.is_quadratic, split.is_coupled)) == quadratic_and_coupled
