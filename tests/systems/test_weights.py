"""A momentum that is declared as m*v: the state holds v, and m may be 0."""

import pickle

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import hamgen
from hamgen.files.model import model_text, parse_model

x, y, u, v, px, py, m, M, k = sp.symbols("x y u v px py m M k")
# A heavy oscillator, and a light one on a stiffening spring that is tied to it.
POTENTIAL = M * x**2 / 2 + m * k * (sp.Max(0, y - x) ** 4 + sp.cosh(y - x))
PARAMS = {m: 0.3, M: 2.0, k: 1.5}
WEIGHTED = hamgen.Hamiltonian(
    (M * u**2 + m * v**2) / 2 + POTENTIAL, [x, y], [M * u, m * v], params=PARAMS
)
CANONICAL = hamgen.Hamiltonian(
    px**2 / (2 * M) + py**2 / (2 * m) + POTENTIAL, [x, y], [px, py], params=PARAMS
)
SCALE = np.array([1, 1, 2.0, 0.3])


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.lists(st.floats(-2, 2), min_size=4, max_size=4))
def test_it_is_the_canonical_system_in_other_variables(state):
    assert WEIGHTED.rhs(0, state) * SCALE == pytest.approx(CANONICAL.rhs(0, state * SCALE))
    expected = CANONICAL.jac(0, state * SCALE) * SCALE / SCALE[:, None]
    assert WEIGHTED.jac(0, state) == pytest.approx(expected)


def test_a_weight_of_zero_leaves_a_test_particle():
    rates = WEIGHTED.with_params({m: 0}).rhs(0, [0.5, 1.5, 2, 3])
    assert rates == pytest.approx([2, 3, -0.5, -1.5 * (4 + np.sinh(1))])
    assert not WEIGHTED.equations[3].has(m)


def test_a_term_without_the_weight_is_divided_by_it():
    system = hamgen.Hamiltonian("m*k^2*v^2/2 + x^2/2 + m*x", "x", "m*k^2*v", params={m: 2, k: 3})
    assert system.variables == (x, v)
    assert system.rhs(0, [1, 5]) == pytest.approx([5, -3 / 18])


def test_the_weights_go_where_the_momenta_go():
    rebuilt = hamgen.Hamiltonian(WEIGHTED.H, WEIGHTED.q, WEIGHTED.p, params=WEIGHTED.params)
    assert rebuilt == WEIGHTED == pickle.loads(pickle.dumps(WEIGHTED))
    for momenta in WEIGHTED.p, [u, m * v / (M + k)], [2 * u, v]:
        system = hamgen.Hamiltonian(WEIGHTED.H, [x, y], momenta, params=PARAMS)
        assert parse_model(model_text(system)) == system
    assert hamgen.Hamiltonian(WEIGHTED.H, [x, y], [u, v], params=PARAMS) != WEIGHTED


def test_a_periodic_orbit_keeps_its_energy():
    H = (M * u**2 + m * v**2) / 2 + M * x**2 / 2 + m * k * sp.cosh(y - x)
    system = hamgen.Hamiltonian(H, [x, y], [M * u, m * v], params=PARAMS)
    guess = [0.1, 0.2, 0, 0]
    orbit = hamgen.periodic_orbit(system, guess, period=7.5)
    assert system.energy(orbit.x0) == pytest.approx(system.energy(guess), rel=1e-12)
    # The slow normal mode: the squared frequency solves w² - (1 + k + k m/M) w + k = 0.
    slow = min(np.roots([1, -(2.5 + 1.5 * 0.15), 1.5]))
    assert orbit.period == pytest.approx(2 * np.pi / np.sqrt(slow), rel=1e-3)


@pytest.mark.parametrize("momentum", [x * v, m * v**2, m * k, m * sp.sin(v)])
def test_any_other_product_is_refused(momentum):
    with pytest.raises(hamgen.ModelError, match="parameters times one variable"):
        hamgen.Hamiltonian(v**2 + x**2, [x], [momentum], params={m: 1, k: 1})
