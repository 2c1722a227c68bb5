"""Algebraic bumps are found from any distance."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import quad

import hamgen
from tests.support.engine import line

DISTANCES = np.geomspace(1e3, 1e10, 8)
STARTS = np.stack([-DISTANCES, np.ones(8)], axis=-1)
TRAP = line("p^2/2 + w^2*q^2/2 + A/(1 + ((q - 0.3)/s)^2)^10", w=1, A=1, s=1e-5)


@pytest.mark.parametrize("bump", ["1/q^12", "1/sqrt(1 + q^2)", "q/sqrt(1 + q^2)"])
def test_a_free_particle_is_reflected(bump):
    system = line(f"p^2/2 + {bump}")
    found = hamgen.integrate(system, STARTS, 2.1e10).x
    assert_allclose(found[:, 1], -1, atol=2e-3)
    assert_allclose(system.energy(found), system.energy(STARTS), atol=1e-7)


def test_a_low_bump_delays_it():
    options = {"params": {"w": 0, "A": 0.3, "s": 1}}
    delay = quad(lambda q: (1 - 0.6 / (1 + q * q) ** 10) ** -0.5 - 1, -20, 20, points=[0])[0]
    found = hamgen.integrate(TRAP, STARTS[:3], 2e5, **options).x[:, 0]
    assert_allclose(found, 2e5 - DISTANCES[:3] - delay, atol=2e-3, rtol=0)


def test_a_narrow_bump_in_a_trap_is_never_passed():
    starts = np.stack([np.linspace(-1, -0.5, 8), np.zeros(8)], axis=-1)
    found = hamgen.integrate(TRAP, starts, np.arange(0, 100, 7.3)).x
    assert found[..., 0].max() < 0.3


def test_equal_steps_stay_where_it_is_out_of_reach_or_switched_off():
    found = hamgen.integrate(TRAP, [[-0.1, 0], [-1, 0]], 100, params={"A": [1, 0]})
    assert_array_equal(found.method, hamgen.integrate(line("p^2/2 + q^2/2"), [1, 0], 100).method)
    assert_allclose(found.x[:, 0], [-0.1 * np.cos(100), -np.cos(100)], atol=1e-7)


def test_a_named_fixed_step_fails_rather_than_leap():
    with pytest.warns(hamgen.AccuracyWarning, match="no fixed step suits"):
        hamgen.integrate(TRAP, [[-1, 0]] * 2, 100, method="A19")


def test_a_lorentzian_pulse_in_a_flow():
    pulse = hamgen.Flow({"x": "1/(1 + (t - c)^2)^2"}, params={"c": 0}, time="t")
    found = hamgen.integrate(pulse, [1], 1e8, params={"c": [3.7e3, 3.7e5, 3.7e7]}).x
    assert_allclose(found, 1 + np.pi / 2, atol=1e-7)


def test_an_orbit_that_leaves_one_bump_finds_the_next():
    pair = line("p^2/2 + 1/(1 + q^2)^10 + 1/(1 + (q - L)^2)^10", L=1)
    gaps = np.geomspace(1e3, 1e5, 40)
    found = hamgen.integrate(pair, [0.5, 0.5], 4e5, params={"L": gaps}, method="DOP853").x[:, 0]
    assert ((found > 0) & (found < gaps)).all()
