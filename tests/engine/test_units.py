"""No scale is assumed: not of the energy, the coordinates or the time."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import hamgen
from tests.support.engine import KEPLER, OSCILLATOR, apocentre, plane
from tests.support.independent import generic_vectors
from tests.support.reference import HENON_HEILES, ORBITS, start_of

RESCALED = plane(
    "w*((px^2 + py^2 + (x - c)^2 + y^2)/2 + ((x - c)^2*y - y^3/3)/L) + E", w=1, L=1, c=0, E=0
)
START, EXPECTED = start_of("fig1_regular"), ORBITS["fig1_regular"]["at"]["100"]
each_stepper = pytest.mark.parametrize("method", ["auto", "DOP853"])


@each_stepper
@pytest.mark.parametrize(
    "changes",
    [{"w": 1e6}, {"w": 1e-6}, {"E": 1e9}, {"E": -0.125}, {"L": 1e12}, {"L": 1e-30}, {"c": 1e4}],
    ids=str,
)
def test_the_same_orbit_in_other_units(changes, method):
    rate, length = changes.get("w", 1), changes.get("L", 1)
    offset = np.array([changes.get("c", 0), 0, 0, 0])
    options = {"params": changes, "vectors": generic_vectors(4), "method": method}
    found = hamgen.sali(RESCALED, START * length + offset, 100 / rate, **options)
    assert_allclose((found.x - offset) / length, EXPECTED["state"], rtol=0, atol=1e-7)
    assert found.log10 == pytest.approx(EXPECTED["generic_vectors"]["log10_sali"], abs=1e-7)
    assert found.energy_error < 1e-9 * rate * length**2


@pytest.mark.parametrize(
    ("mass", "GM", "radius"),
    [(5.97e24, 1.327e20, 1.496e11), (9.1e-31, 253.0, 5.3e-11)],
    ids=["planet", "electron"],
)
@pytest.mark.parametrize("e", [0.0167, 0.95])
def test_si_units(mass, GM, radius, e):
    speed = np.sqrt(GM / radius)
    units = np.repeat([radius, mass * speed], 2)
    turns = 10 * 2 * np.pi * radius / speed
    found = hamgen.sali(
        KEPLER, apocentre(e) * units, turns, params={"m": mass, "GM": GM}, scales="auto"
    )
    assert_allclose(found.x / units, apocentre(e), rtol=0, atol=1e-6)


@each_stepper
def test_an_autonomous_orbit_does_not_know_the_time(method):
    start = start_of("fig1_chaotic")
    early, late = (hamgen.sali(HENON_HEILES, start, t + 500, t0=t, method=method) for t in (0, 1e6))
    assert late.log10 == early.log10
    assert (late.t0, late.t_end) == (1e6, 1e6 + 500)


@each_stepper
@pytest.mark.parametrize("t", [0, 1e-200, 1e-20, 1e-8])
def test_the_briefest_runs(method, t):
    found = hamgen.sali(HENON_HEILES, START, t, method=method)
    assert found.x[0] == pytest.approx(START[2] * t, rel=1e-12, abs=0)
    assert found.value == pytest.approx(np.sqrt(2))


@pytest.mark.parametrize("amplitude", [0, 1e-200, 1e50])
def test_any_amplitude_and_none(amplitude):
    system = OSCILLATOR.with_params({"a": 1e4})
    found = hamgen.lyapunov(system, [amplitude, 0], 1, vectors=np.eye(2))
    assert found.exponents[0] == pytest.approx(np.log(np.hypot(np.cos(100), 100 * np.sin(100))))
    assert found.x[0] == pytest.approx(amplitude * np.cos(100), rel=1e-6, abs=0)


@each_stepper
@pytest.mark.parametrize(
    "times",
    [
        np.linspace(0, 100, 20_001),
        np.geomspace(1e-12, 100, 300),
        [0, 0, 1, 1, 1 + 2e-16, 1 + 1e-12, 100, 100],
        [*np.linspace(0, 1, 5000), 100],
    ],
    ids=["dense", "logarithmic", "repeated", "lopsided"],
)
def test_any_spacing_of_a_history(times, method):
    found = hamgen.sali(HENON_HEILES, START, times, vectors=generic_vectors(4), method=method)
    assert (found.t == times).all()
    assert_allclose(found.x[-1], EXPECTED["state"], rtol=0, atol=1e-7)
    assert found.log10[-1] == pytest.approx(EXPECTED["generic_vectors"]["log10_sali"], abs=1e-7)


@pytest.mark.parametrize("direction", [1, -1])
def test_a_history_is_at_exactly_its_times(direction):
    times = 3 + direction * np.sort(np.random.default_rng(1).uniform(0, 30, 200))
    found = hamgen.sali(OSCILLATOR, [1, 0], times, t0=3).x
    assert_allclose(found.T, [np.cos(times - 3), -np.sin(times - 3)], rtol=0, atol=1e-8)
