"""Every status, and the one warning."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import ellipk

import hamgen
from hamgen import AccuracyWarning, Status
from tests.support.engine import KEPLER, OSCILLATOR, RUNAWAY, SADDLE, apocentre, line
from tests.support.reference import HENON_HEILES, start_of

# From (1, 1), p^2 = (1 + q^4)/2, and q is infinite at this time.
BLOW_UP = ellipk(0.5) / np.sqrt(2)


@pytest.mark.parametrize("t", [10, 1e30])
def test_a_blow_up_fails_alone_with_one_warning(t):
    with pytest.warns(AccuracyWarning, match="^2 orbits FAILED") as caught:
        found = hamgen.sali(RUNAWAY, [[1, 1], [-1, -1], [np.nan, 0]], t)
    assert [each.filename for each in caught] == [__file__]
    assert_array_equal(found.status, [Status.FAILED, Status.FAILED, Status.FORBIDDEN])
    assert_allclose(found.t_end[:2], BLOW_UP, rtol=1e-8)
    for values in (found.x, found.log10, found.value, found.energy_error):
        assert np.isnan(values).all()


def test_a_history_is_kept_up_to_the_failure():
    with pytest.warns(AccuracyWarning):
        found = hamgen.lyapunov(RUNAWAY, [1, 1], [0.5, 1, 1.5, 2])
    assert_array_equal(np.isnan(found.exponents).all(axis=-1), [False, False, True, True])
    assert_allclose(RUNAWAY.energy(found.x[:2]), 0.25, atol=1e-7)


@pytest.mark.parametrize("tol", [1e-3, 1e-9, 1e-13])
def test_a_radial_fall_fails_and_leaves_the_others_alone(tol):
    sound = [apocentre(0.3), apocentre(0.95)]
    with pytest.warns(AccuracyWarning, match="^3 orbits FAILED|^1 orbit FAILED"):
        found = hamgen.sali(KEPLER, [*sound, [1, 0, 0, 0], [0.6, 0.8, 0, 0], [0] * 4], 10, tol=tol)
    assert_array_equal(found.status, [0, 0, 3, 3, 3])
    assert_allclose(found.t_end[2:], [np.pi / 8**0.5] * 2 + [0], rtol=max(tol, 1e-8))
    assert_array_equal(found.log10[:2], hamgen.sali(KEPLER, sound, 10, tol=tol).log10)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "A19"}, "no fixed step suits"),
        ({"method": "DOP853"}, "step shrank to nothing"),
        ({"dt": 0.01}, "overflowing"),
    ],
)
def test_each_way_of_stepping_names_its_failure(options, words):
    with pytest.warns(AccuracyWarning, match=words):
        found = hamgen.sali(RUNAWAY, [1, 1], 10, **options)
    assert found.t_end == pytest.approx(BLOW_UP, abs=0.02)


def test_a_step_that_is_too_long_is_doubted():
    with pytest.warns(AccuracyWarning, match="changed in energy"):
        found = hamgen.sali(KEPLER, apocentre(0.99), 10, dt=0.1)
    assert found.status == Status.OK
    assert found.energy_error > 0.01


def test_leaving_the_domain():
    with pytest.warns(AccuracyWarning, match="domain"):
        found = hamgen.integrate(line("p^2/2 + q^(3/2)"), [[0.5, -1], [-1, 0]], 10)
    assert (found.status == Status.FAILED).all()
    assert 0.3 < found.t_end[0] < 0.5


def test_a_run_that_could_never_finish_stalls():
    with pytest.warns(AccuracyWarning, match="stalling"):
        assert hamgen.sali(OSCILLATOR, [1, 0], 1e30, method="DOP853").status == Status.FAILED


@pytest.mark.parametrize("direction", [1, -1])
def test_an_escape_is_found_where_it_happens(direction):
    times = direction * np.array([1, 2, 5, 6])
    found = hamgen.lyapunov(SADDLE, [[1, 0], [20, 0], [0, 0]], times, escape="q > 10")
    assert_array_equal(found.status, [Status.ESCAPED, Status.ESCAPED, Status.OK])
    assert_allclose(found.t_end, direction * np.array([np.arccosh(10), 0, 6]), rtol=1e-9)
    assert_allclose(found.x[0, :, 0], [np.cosh(1), np.cosh(2), 10, 10], rtol=1e-9)
    assert found.x[0, -1, 0] > 10
    until_then = hamgen.lyapunov(SADDLE, [1, 0], found.t_end[0]).exponents
    assert_allclose(found.exponents[0, 2:], [until_then] * 2, rtol=1e-8)


def test_escape_comes_before_a_blow_up():
    found = hamgen.sali(RUNAWAY, [1, 1], 10, escape="q > 10")
    assert found.status == Status.ESCAPED
    assert found.t_end == pytest.approx(BLOW_UP - np.sqrt(2) / 10, abs=1e-4)


def test_a_brief_visit_to_the_escape_region_counts():
    found = hamgen.sali(OSCILLATOR, [[0, 10 + 1e-5], [0, 10 - 1e-5]], 100, escape="q > 10")
    assert_array_equal(found.status, [Status.ESCAPED, Status.OK])
    assert found.t_end[0] == pytest.approx(np.arcsin(10 / (10 + 1e-5)), abs=1e-5)


def test_stop_ends_an_orbit_just_below_the_threshold():
    starts, times = [start_of("fig1_regular"), start_of("fig1_chaotic")], [100, 3000, 4000]
    found = hamgen.sali(HENON_HEILES, starts, times, stop=1e-4)
    assert_array_equal(found.status, [Status.OK, Status.STOPPED])
    assert -4.5 < found.log10[1, 1] == found.log10[1, 2] <= -4
    again = hamgen.sali(HENON_HEILES, starts[1], found.t_end[1])
    assert again.log10 == pytest.approx(found.log10[1, 2], abs=0.01)


def test_a_start_or_parameter_that_is_not_finite_is_forbidden_in_silence():
    found = hamgen.sali(OSCILLATOR, [[np.inf, 0], [1, 0], [1, 0]], 1, params={"a": [1, np.nan, 1]})
    assert_array_equal(found.status, [Status.FORBIDDEN, Status.FORBIDDEN, Status.OK])
    assert_array_equal(np.isnan(found.log10), [True, True, False])


def test_blow_ups_end_with_a_full_set_of_vectors():
    """Their bursts strain the vectors so that only one of a single step can be committed."""
    starts = np.random.default_rng(3).uniform(-0.2, 0.2, (200, 6))
    system = hamgen.models.three_dof()
    with pytest.warns(hamgen.AccuracyWarning, match="FAILED"):
        alone = hamgen.integrate(system, starts, 10, method="DOP853")
    with pytest.warns(hamgen.AccuracyWarning, match="FAILED"):
        found = hamgen.lyapunov(system, starts, 10, method="DOP853")
    assert (found.status == alone.status).all()
