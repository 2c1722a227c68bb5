"""Crossings against closed forms, reference values and SciPy's events."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy import pi
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import solve_ivp

import hamgen
from hamgen import Status

HENON_HEILES = hamgen.models.henon_heiles()
ORDERED = [0.0, 0.1, 0.49057789051960615, 0.0]
# (t, y, px, py) where that orbit has x = 0 and px > 0, from heyoka in quadruple precision.
CROSSINGS = [
    (6.305144718145081, 0.3208297390186346, 0.40487577950283726, -0.07183026254416214),
    (12.365368808977893, 0.47015278539729843, 0.31214372077756697, 0.028381540291368915),
    (18.625791846589927, 0.2205938962712936, 0.4521425059855352, 0.06373223962776974),
    (24.855198993275025, 0.13905832857419667, 0.4804742666762158, -0.03999909825839055),
    (31.208889397934488, 0.41436431975149546, 0.3489992378881079, -0.06270593511308042),
    (37.17749577476996, 0.40769015633538497, 0.35329282476428364, 0.06440533428548968),
    (43.53241396406165, 0.13308594030937138, 0.4821577191739493, 0.03719587827846317),
    (49.76632982330351, 0.22843042954232323, 0.44891104158074396, -0.06515227579106252),
    (56.012623085573274, 0.47306724802803923, 0.3101675159106475, -0.024141192943919164),
    (62.08778028202239, 0.3126816138141402, 0.4092070175079939, 0.07183571086120262),
]
# With k = 1 and the start (0, 1), x = sin t. The level c is a parameter, to share one kernel.
SPRING = hamgen.Hamiltonian("(p^2 + k*x^2)/2", "x", "p", params={"k": 1, "c": 0})
PENDULUM = hamgen.Hamiltonian("p^2/2 - cos(theta)", "theta", "p")
DRIVEN = hamgen.Hamiltonian(
    "(p^2 + x^2)/2 - x*cos(w*t)", "x", "p", params={"w": 2, "T": 1}, time="t"
)
both_steppers = pytest.mark.parametrize("method", ["auto", "DOP853"])


def level(c, t, x0=(0, 1), k=1, **options):
    return hamgen.section(SPRING, x0, t, surface="x = c", params={"c": c, "k": k}, **options)


def scipy_events(system, x0, t, event):
    found = solve_ivp(system.rhs, (0, t), x0, "DOP853", events=event, rtol=1e-13, atol=1e-13)
    return found.t_events[0], found.y_events[0]


@both_steppers
def test_reference_crossings(method):
    result = hamgen.section(HENON_HEILES, ORDERED, 65, surface="x", method=method, tol=1e-12)
    assert_allclose(np.c_[result.t, result.x[:, 1:]], CROSSINGS, rtol=0, atol=1e-9)
    assert np.abs(result.x[:, 0]).max() < 1e-13
    assert (result.status, result.t_end) == (Status.OK, 65)
    assert result.orbit.tolist() == [0] * 10


@both_steppers
@pytest.mark.parametrize("c", [0.9999, 1 - 1e-7])
def test_both_crossings_of_a_graze(method, c):
    half = np.arccos(c)
    for direction, offsets in ((0, [-half, half]), (1, [-half]), (-1, [half])):
        result = level(c, 3, direction=direction, method=method)
        assert_allclose(result.t, pi / 2 + np.array(offsets), rtol=0, atol=1e-8 / half)


@both_steppers
@pytest.mark.parametrize("c", [1.0001, 1 + 1e-7, 5])
def test_a_near_miss_is_no_crossing_and_the_run_ends(method, c):
    result = level(c, 20, direction=0, crossings=3, method=method)
    assert (result.x.shape, result.t.shape, result.orbit.shape) == ((0, 2), (0,), (0,))
    assert (result.status, result.t_end) == (Status.OK, 20)


@pytest.mark.parametrize("t", [2, 1])
def test_a_step_that_lands_on_the_surface_counts_once(t):
    result = level(0, t, x0=[-1, 1], k=0, direction=0, dt=0.25)
    assert_allclose(result.t, [1], rtol=0, atol=1e-14)


@both_steppers
def test_the_start_is_never_counted(method):
    assert_allclose(level(0, 7, direction=0, method=method).t, [pi, 2 * pi], atol=1e-8)
    assert not level(0, 0, method=method).t.size
    assert not level(0, 7, x0=[0, 0], direction=0, method=method).t.size


@both_steppers
@settings(max_examples=25)
@given(
    c=st.floats(-0.999, 0.999),
    phase=st.floats(0.01, 6),
    log_rate=st.integers(-6, 6),
    sign=st.sampled_from([1, -1]),
    direction=st.sampled_from([1, -1, 0]),
)
def test_any_level_of_a_sine(method, c, phase, log_rate, sign, direction):
    phase, rate = phase + np.sqrt(2) / 100, 10.0**log_rate
    x0 = [np.sin(phase), rate * np.cos(phase)]
    result = level(c, sign * 30 / rate, x0, rate**2, direction=direction, method=method)
    roots = {1: [np.arcsin(c)], -1: [pi - np.arcsin(c)], 0: [np.arcsin(c), pi - np.arcsin(c)]}
    after = sign * np.add.outer(roots[direction], 2 * pi * np.arange(-7, 8) - phase).ravel()
    assert_allclose(sign * rate * result.t, np.sort(after[(after > 0) & (after < 30)]), atol=1e-6)


@both_steppers
def test_a_restart_from_a_crossing_goes_on_to_the_next(method):
    whole = level(0.3, 200, direction=0, method=method)
    for sign, following in ((1, slice(2, None)), (-1, slice(None, -2))):
        again = level(0.3, sign * 10, whole.x[1:-1], direction=0, crossings=1, method=method)
        assert_allclose(whole.t[1:-1] + again.t, whole.t[following], rtol=0, atol=1e-7)


@both_steppers
def test_each_orbit_has_its_own_fate(method):
    starts = [[[0, 1], [np.nan, 0]], [[0, 0.1], [1, 0]]]
    result = level(0.5, 100, starts, crossings=2, method=method)
    assert result.status.tolist() == [[Status.STOPPED, Status.FORBIDDEN], [0, Status.STOPPED]]
    assert result.orbit.tolist() == [0, 0, 3, 3]
    assert_allclose(result.t / pi, [1 / 6, 13 / 6, 5 / 3, 11 / 3], atol=1e-8)
    assert_array_equal(result.t_end[[0, 1, 1], [0, 0, 1]], [result.t[1], 100, result.t[3]])


def test_results_do_not_depend_on_the_batch():
    starts = HENON_HEILES.state({"y": np.linspace(-0.4, 0.6, 70)}, energy=0.125, solve_for="px")
    whole = hamgen.section(HENON_HEILES, starts, 300, surface="x", threads=2)
    part = hamgen.section(HENON_HEILES, starts[11:13], 300, surface="x", threads=1)
    assert_array_equal(whole.x[(whole.orbit == 11) | (whole.orbit == 12)], part.x)
    assert (np.diff(whole.orbit) >= 0).all()
    assert_allclose(HENON_HEILES.energy(whole.x), 0.125, rtol=1e-8)


def test_nothing_is_counted_after_an_escape():
    # x = sinh t, with the surface just before the escape and just after it.
    result = level([1.999, 2.001], 9, k=-1, escape="x > 2")
    assert result.status.tolist() == [Status.ESCAPED] * 2
    assert result.orbit.tolist() == [0]
    assert_allclose([*result.t, *result.t_end], np.arcsinh([1.999, 2, 2]), rtol=1e-8)


def test_a_failed_orbit_keeps_its_earlier_crossings():
    blow_up = hamgen.Flow({"x": "x^2"})  # x = 1 / (1 - t)
    with pytest.warns(hamgen.AccuracyWarning, match="1 orbit FAILED"):
        result = hamgen.section(blow_up, [[1], [0.1]], 2, surface="x - 2")
    assert result.status.tolist() == [Status.FAILED, Status.OK]
    assert_allclose(result.t, [0.5], rtol=1e-8)


@both_steppers
def test_an_angle_crosses_at_every_turn(method):
    options = {"surface": "theta - 1", "period": 2 * pi, "method": method}
    times, states = scipy_events(PENDULUM, [0, 3], 30, lambda t, x: np.sin((x[0] - 1) / 2))
    result = hamgen.section(PENDULUM, [[0, 3], [0, -3]], 30, **options)
    assert_allclose(np.c_[result.t, result.x], np.c_[times, states], rtol=0, atol=1e-6)
    back = hamgen.section(PENDULUM, [0, -3], 30, direction=-1, **options)
    assert_allclose(back.x[:, 0], 1 - 2 * pi * np.arange(1, len(back.t) + 1), rtol=1e-12)
    assert len(back.t) > 10


@both_steppers
@pytest.mark.parametrize(("period", "count"), [(pi, 40), (0.1, 30), (1e-4, 20_000), (-0.7, 10)])
def test_a_strobe_gives_every_multiple_up_to_the_end(method, period, count):
    options = {"params": {"T": abs(period)}, "method": method}
    result = hamgen.section(DRIVEN, [0, 0], count * period, surface="t", period="T", **options)
    assert_allclose(result.t, period * np.arange(1, count + 1), rtol=1e-12)
    assert_allclose(result.x[:, 0], (np.cos(result.t) - np.cos(2 * result.t)) / 3, atol=1e-7)


def test_a_strobe_counts_from_time_zero_and_follows_the_parameters():
    options = {"surface": "t", "period": "T", "params": {"T": [2, 3]}}
    result = hamgen.section(DRIVEN, [0, 0], 9.5, t0=4, **options)
    assert_allclose(result.t, [6, 8, 6, 9], rtol=1e-13)
    assert result.orbit.tolist() == [0, 0, 1, 1]


def test_a_branch_cut_is_no_crossing():
    result = hamgen.section(SPRING, [0, 1], 13, surface="atan2(x, p)", direction=0)
    assert_allclose(result.t, [2 * pi, 4 * pi], rtol=1e-8)


def test_a_surface_on_a_kink():
    bouncing = hamgen.Hamiltonian("p^2/2 + Abs(x)", "x", "p")
    result = hamgen.section(bouncing, [0, 1], 41, surface="x", direction=0)
    assert_allclose(result.t, 2 * np.arange(1, 21), rtol=1e-8)
    assert_allclose(result.x[:, 1], (-1) ** np.arange(1, 21), rtol=1e-8)


def test_a_curved_moving_surface_of_a_flow():
    lorenz, start = hamgen.models.lorenz(), [1, 2, 20]
    times, states = scipy_events(lorenz, start, 8, lambda t, x: x[0] * x[1] - 60 - np.sin(t))
    result = hamgen.section(lorenz, start, 8, surface="x*y = 60 + sin(t)", direction=0, tol=1e-12)
    assert len(times) > 10
    assert_allclose(np.c_[result.t, result.x], np.c_[times, states], rtol=0, atol=1e-7)
