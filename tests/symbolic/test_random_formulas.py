"""Random formulas give, compiled, what SymPy's own evaluation gives."""

import os

import numpy as np
import sympy as sp
from hypothesis import Phase, given, settings
from numpy.testing import assert_allclose

import hamgen
from tests.support.formulas import A, X, Y, Z, derivatives, formulas

COUNT = 12
EXAMPLES = 40 if os.environ.get("HAMGEN_FULL_MATRIX") else 2
POINTS = np.random.default_rng(1).uniform(-1.5, 1.5, (4, 3))
A_VALUE = 0.8125
CLOSE = {"rtol": 1e-10, "atol": 1e-11}
quick = settings(max_examples=EXAMPLES, phases=[Phase.generate])


def expected(batch):
    """Values, gradients and Hessians, each with the axes (point, formula, ...)."""
    points = np.column_stack([POINTS, np.full(len(POINTS), A_VALUE)])
    found = [derivatives(formula, [X, Y, Z, A], points) for formula in batch]
    values, gradients, hessians = (np.stack(each, axis=1) for each in zip(*found, strict=True))
    return values, gradients[..., :3], hessians[..., :3, :3]


@quick
@given(formulas(COUNT))
def test_values_gradients_and_hessians(batch):
    # With H = sum of c_i f_i, dH/dc_i is f_i, and the unit vectors c pick out each Hessian.
    weights, momenta = sp.symbols(f"c:{COUNT}"), sp.symbols(f"p:{COUNT + 3}")
    H = sp.Add(*(c * f for c, f in zip(weights, batch, strict=True)))
    system = hamgen.Hamiltonian(H, [X, Y, Z, *weights], momenta, params={A: A_VALUE})
    n = COUNT + 3
    states = np.zeros((len(POINTS), COUNT, 2 * n))
    states[..., :3], states[..., 3:n] = POINTS[:, None], np.eye(COUNT)
    values, gradients, hessians = expected(batch)
    w = np.random.default_rng(2).normal(size=2 * n)
    jacobians = system.jac(0, states)
    assert_allclose(system.energy(states), values, **CLOSE)
    assert_allclose(-system.rhs(0, states)[..., n : n + 3], gradients, **CLOSE)
    assert_allclose(-jacobians[..., n : n + 3, :3], hessians, **CLOSE)
    assert_allclose(-jacobians[:, 0, n + 3 :, :3], gradients, **CLOSE)
    assert_allclose(system.tangent(0, states, w), jacobians @ w, **CLOSE)


@quick
@given(formulas(COUNT))
def test_vector_code_through_one_iteration_of_a_map(batch):
    updates = {X: X, Y: Y, Z: Z} | dict(zip(sp.symbols(f"f:{COUNT}"), batch, strict=True))
    system = hamgen.Map(updates, params={A: A_VALUE})
    starts = system.state(dict(zip([X, Y, Z], POINTS.T, strict=True)))
    values, gradients, _ = expected(batch)
    w = np.array([2, -3, 6] + [0] * COUNT) / 7
    result = hamgen.lyapunov(system, starts, t=1, k=1, vectors=[w])
    stretch = np.sqrt(1 + ((gradients @ w[:3]) ** 2).sum(axis=-1))
    assert_allclose(result.x[:, 3:], values, **CLOSE)
    assert_allclose(result.exponents[:, 0], np.log(stretch), **CLOSE)
