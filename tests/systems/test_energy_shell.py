"""The search for a root of H = E where H is no quadratic."""

import os

import numpy as np
import pytest
import sympy as sp
from hypothesis import Phase, given, settings
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import brentq

from hamgen import Hamiltonian, models
from hamgen.codegen.sources import text
from hamgen.symbolic.graph.functions import FUNCTIONS
from tests.support.formulas import A, X, Y, Z, formulas

NAN, PI = np.nan, np.pi
M, C = 9.1e-31, 3e8
# For each formula in q: (energy, the root on branch +1, the root on branch -1).
ROOTS = {
    "q^4/4 - q^2/2": [(2, 2, -2), (0, 2**0.5, -(2**0.5)), (-0.109375, -0.5, 0.5), (-1, NAN, NAN)],
    "q^4": [(0, 0, 0), (1e-200, 1e-50, -1e-50), (1e200, 1e50, -1e50), (-1e-300, NAN, NAN)],
    "q^3": [(0, 0, 0), (-8, -2, NAN)],
    "-cos(q)": [(0, PI / 2, -PI / 2), (-1, 0, 0), (1.001, NAN, NAN)],
    "sin(q)": [(0, 0, PI), (0.5, PI / 6, 5 * PI / 6), (-0.5, -PI / 6, -5 * PI / 6)],
    "cos(q) + cos(2*q)": [(-1.126, NAN, NAN), (0.5 + 0.75**0.5, -PI / 6, PI / 6)],
    "log(q)": [(0, 1, NAN), (-3, np.exp(-3), NAN)],
    "sqrt(q - 2)": [(0, 2, NAN), (3, 11, NAN), (-1, NAN, NAN)],
    "-sqrt(4 - q^2)": [(0, 2, -2), (-(3**0.5), 1, -1), (0.1, NAN, NAN)],
    "1/(q - 1)": [(0.5, NAN, 3), (-0.5, NAN, -1), (0, NAN, NAN)],
    "-1/abs(q - 1)": [(-1e6, 1 + 1e-6, 1 - 1e-6), (1, NAN, NAN)],
    "tan(q)": [(1, PI / 4, NAN)],
    "abs(q - 3)": [(0, 3, 3), (1, 4, 2)],
    "q + Heaviside(q - 1)": [(0.5, 0.5, NAN), (1.7, NAN, NAN), (3, 2, NAN)],
    "max(0, q - 1)^(5/2)": [(32, 5, NAN), (0, 0, 0)],
    "Mod(q + 1/4, 1)": [(0.5, 0.25, NAN), (0.875, -0.375, NAN), (1.5, NAN, NAN)],
    "-exp(-(q - 1e6)^2)": [(-np.exp(-4), 1e6 + 2, 1e6 - 2), (-1.1, NAN, NAN)],
    "q^2/(1 + q^2)": [(0.5, 1, -1), (1.0001, NAN, NAN)],
    "atan2(1 - q, -1)": [(-3 * PI / 4, 2, NAN), (0, NAN, NAN)],
    "1e9 + q^4": [(1e9 + 0.0625, 0.5, -0.5)],
    f"sqrt({M}^2*{C}^4 + q^2*{C}^2)": [(1.25 * M * C**2, 0.75 * M * C, -0.75 * M * C)],
    "-7.9e44/sqrt(q^2 + 1.2e11^2)": [(-7.9e44 / 1.5e11, 9e10, -9e10)],
}


def roots(system, energies, branch, coords=None, unknown=0):
    variable = system.variables[unknown]
    states = system.state(coords, energy=energies, solve_for=variable, branch=branch)
    return states[..., unknown]


@pytest.mark.parametrize("formula", ROOTS)
def test_known_roots(formula):
    system = Hamiltonian(formula, "q", "p")
    energies, rising, falling = np.transpose(ROOTS[formula])
    assert_allclose(roots(system, energies, +1), rising, rtol=4e-15)
    assert_allclose(roots(system, energies, -1), falling, rtol=4e-15)


@pytest.mark.parametrize("branch", [1, -1])
def test_a_double_root_serves_both_branches(branch):
    system = Hamiltonian("(q^2 - 2)^2*exp(q) + cos(p)/3", "q", "p")
    p = np.linspace(0, 3, 50)
    assert_allclose(abs(roots(system, np.cos(p) / 3, branch, {"p": p})), 2**0.5, rtol=1e-7)


def test_the_nearest_root_of_a_cubic():
    x = np.linspace(-0.45, 0.45, 31)
    for branch in (1, -1):
        expected = []
        for each in x:
            cubic = np.polynomial.Polynomial([each**2 / 2 - 0.125, each**2, 1 / 2, -1 / 3])
            real = [y.real for y in cubic.roots() if not y.imag]
            wanted = [y for y in real if branch * cubic.deriv()(y) > 0]
            expected.append(min(wanted, key=abs, default=NAN))
        found = roots(models.henon_heiles(), 0.125, branch, {"x": x}, unknown=1)
        assert_allclose(found, expected, rtol=1e-12)


def test_a_narrow_well_is_not_missed():
    system = Hamiltonian("-1/abs(q + 1) - 3e-6/abs(q - 1)", "q", "p")
    expected = brentq(lambda q: 1 / (q + 1) + 3e-6 / (1 - q) - 9, 0.9, 1 - 1e-9, xtol=1e-16)
    assert roots(system, -9, -1) == pytest.approx(expected, rel=1e-15)


def test_a_row_has_the_same_bits_in_any_company():
    system, theta = models.double_pendulum(), np.random.default_rng(0).uniform(-3, 3, 2500)
    together = roots(system, -1, +1, {"theta1": theta}, unknown=1)
    assert 0.1 < np.isnan(together).mean() < 0.9
    assert_array_equal(roots(system, -1, +1, {"theta1": theta[::-3]}, unknown=1), together[::-3])


@settings(max_examples=60 if os.environ.get("HAMGEN_FULL_MATRIX") else 4, phases=[Phase.generate])
@given(formulas(2))
def test_no_root_of_a_random_formula_is_missed(batch):
    H = batch[0] + batch[1] + sp.sin(X) / 5
    system = Hamiltonian(H, [X, Y], [Z, "p"], params={A: 0.8125})
    rng = np.random.default_rng(0)
    known = rng.uniform(-3, 3, (300, 4))
    energies, slopes = system.energy(known), -system.rhs(0, known)[:, 2]
    for branch in (1, -1):
        chosen = branch * slopes > 1e-4
        coords = {Y: known[chosen, 1], Z: known[chosen, 2]}
        states = system.state(coords, energy=energies[chosen], solve_for=X, branch=branch)
        assert_allclose(system.energy(states), energies[chosen], rtol=1e-11, atol=1e-11)
        assert (abs(states[:, 0]) <= abs(known[chosen, 0]) + 1e-8).all()
        assert (branch * system.rhs(0, states)[:, 2] <= 0).all()


def test_every_function_has_bounds():
    own = [each.name for each in FUNCTIONS.values() if each.slope and not each.course]
    missing = {name for name in own if f"range_{name}(" not in text("shell/ranges.h")}
    assert missing == {"sech", "logcosh"}  # printed in terms of others
