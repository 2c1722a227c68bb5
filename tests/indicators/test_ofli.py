"""OFLI against closed forms and SciPy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import solve_ivp

import hamgen
from tests.support.indicators import HENON_HEILES, OSCILLATOR, PAIR, QUARTIC, SADDLE


def by_scipy(system, start, vector, times):
    def rates(t, state):
        x, w = np.split(state, 2)
        return [*system.rhs(t, x), *system.jac(t, x) @ w]

    first, end = [*start, *np.divide(vector, np.linalg.norm(vector))], times[-1]
    dense = solve_ivp(rates, (0, end), first, "DOP853", dense_output=True, rtol=1e-12, atol=1e-13)
    grid = np.linspace(0, end, 200_001)
    x, w = np.split(dense.sol(grid).T, 2, axis=1)
    f = system.rhs(grid, x)
    across = w - f * ((w * f).sum(1) / (f * f).sum(1))[:, None]
    peaks = np.maximum.accumulate(np.log(np.linalg.norm(across, axis=1)))
    return peaks[np.rint(np.divide(times, end) * 200_000).astype(int)]


@pytest.mark.parametrize("sign", [1, -1])
def test_henon_heiles(sign):
    times = sign * np.linspace(0, 100, 11)
    expected = [by_scipy(HENON_HEILES, start, [1, 2, 3, 4], times) for start in PAIR]
    found = hamgen.ofli(HENON_HEILES, PAIR, times, vectors=[1, 2, 3, 4])
    assert_allclose(found.value, expected, atol=5e-5)


def test_a_driven_system():
    system, times = hamgen.models.driven_pendulum(), [4, 10, 20]
    found = hamgen.ofli(system, [0.3, 1], times, vectors=[1, 2])
    assert_allclose(found.value, by_scipy(system, [0.3, 1], [1, 2], times), atol=5e-5)


@pytest.mark.parametrize("omega", [1, 30, 1e4])
def test_a_narrow_peak_is_found(omega):
    """With one degree of freedom |w⊥| |f| is constant, and |f| is least at the centre."""
    phases = np.linspace(0.1, 1.4, 9)
    x0 = np.stack([np.cos(phases), -omega * np.sin(phases)], axis=-1)
    found = hamgen.ofli(OSCILLATOR, x0, 200 / omega, vectors=[0, 1], params={"a": omega**2})
    assert_allclose(found.value, np.log(np.sin(phases)), atol=5e-5)


def test_it_is_bounded_on_a_periodic_orbit_where_fli_is_not():
    q = np.linspace(0, 1, 100_001)
    slowest = np.sqrt(q**6 + (1 - q**4) / 2).min()
    results = hamgen.analyze(QUARTIC, [1, 0], [100, 1e4], ["ofli", "fli"], vectors=[1, 0])
    assert_allclose(results["ofli"].value, -np.log(slowest), atol=5e-4)
    assert np.diff(results["fli"].value) == pytest.approx(np.log(100), abs=0.1)


def test_with_no_flow_it_is_fli():
    assert hamgen.ofli(SADDLE, [0, 0], 2000, vectors=[1, 1]).value == pytest.approx(2000)
    both = hamgen.analyze(hamgen.models.henon_map(), [0, 0], [0, 5, 99], ["ofli", "fli"])
    assert_array_equal(both["ofli"].value, both["fli"].value)
    with pytest.raises(hamgen.InputError, match="across the flow"):
        hamgen.ofli(hamgen.Flow({"x": "-x"}), 1, 1)


def test_a_map_of_it_has_each_orbits_bits():
    shell, y = {"energy": 0.125, "solve_for": "px"}, np.linspace(-0.3, 0.5, 21)
    line = hamgen.chaos_map(HENON_HEILES, {"y": y}, 300, indicator="ofli", **shell)
    some = hamgen.ofli(HENON_HEILES, HENON_HEILES.state({"y": y[::-7]}, **shell), 300)
    assert_array_equal(line.values[::-7], some.value)


def test_scales_make_an_oscillator_round():
    found = hamgen.ofli(
        OSCILLATOR, [0.6, -80], 1, vectors=[0, 1], scales=[1, 100], params={"a": 1e4}
    )
    assert found.value == pytest.approx(np.log(0.8), abs=5e-5)
