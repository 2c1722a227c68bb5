"""A run in pieces gives what one run gives."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import hamgen
from hamgen import Status
from tests.support.engine import KEPLER, WEDGE, apocentre
from tests.support.indicators import GENERIC, HENON_HEILES, ORDERED, PAIR, RESCALED, SADDLE

TORI = HENON_HEILES.state({"y": [0.1, 0.2]}, energy=0.125, solve_for="px")
CALLS = {
    "integrate": {},
    "sali": {"vectors": GENERIC},
    "gali": {"k": 4},
    "lyapunov": {"transient": 3},
    "fli": {},
    "ofli": {},
    "megno": {},
    "spectral_distance": {"interval": 0.7, "bin_width": 0.05},
}


def in_pieces(function, system, x0, ends, **keywords):
    result = function(system, x0, ends[0], **keywords)
    for end in ends[1:]:
        result = pickle.loads(pickle.dumps(result)).continue_to(end)
    return result


def assert_agree(found, expected, atol=1e-6):
    assert type(found) is type(expected)
    for name in ("t", "t0", "status", "cause"):
        assert_array_equal(getattr(found, name), getattr(expected, name), strict=True)
    for name in {"x", "t_end", "vectors", "spectra", found._headline} & set(dir(found)):
        slack = (
            100 * atol
            if isinstance(found, hamgen.MegnoResult | hamgen.FliResult | hamgen.OfliResult)
            else atol
        )
        values = getattr(found, name), getattr(expected, name)
        assert_allclose(*values, atol=slack, rtol=0, err_msg=name, strict=True)


def assert_continues(function, system, x0, ends, atol=1e-6, **keywords):
    whole = function(system, x0, ends[-1], **keywords)
    pieces = in_pieces(function, system, x0, ends, **keywords)
    assert_agree(pieces, whole, atol)
    return pieces, whole


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.parametrize("sign", [1, -1])
def test_twenty_pieces_are_one_run(name, sign):
    ends = 5 + sign * np.linspace(10, 200, 20)
    pieces, _ = assert_continues(
        getattr(hamgen, name), HENON_HEILES, TORI, ends, t0=5, tol=1e-11, **CALLS[name]
    )
    assert (pieces.energy_error < 1e-11).all()


@pytest.mark.parametrize("name", CALLS)
def test_a_history_goes_on_with_any_of_its_own_rows(name):
    function, times = getattr(hamgen, name), np.linspace(0, 40, 41)
    for first, later in [(times[:21], times[21:]), (times[:21], times[::4]), (20, times[20:])]:
        assert_continues(function, HENON_HEILES, TORI[None], [first, later], **CALLS[name])
    assert_continues(function, HENON_HEILES, TORI, [times, 50], **CALLS[name])


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.integers(0, 300), min_size=1, max_size=6))
def test_a_map_has_the_same_orbit_however_it_is_cut(cuts):
    system, ends = hamgen.models.standard_map(), [*sorted(cuts), 300]
    keywords = {"indicators": ["lyapunov", "megno", "sali"], "params": {"K": [0.5, 5]}}
    whole = hamgen.analyze(system, [1, 0.5], 300, **keywords)
    pieces = in_pieces(hamgen.analyze, system, [1, 0.5], ends, **keywords)
    for name in whole:
        assert_agree(pieces[name], whole[name], 1e-7)
        assert_array_equal(pieces[name].x, whole[name].x)
        assert_array_equal(pieces[name].steps, 300)


def test_the_exponents_of_a_saddle_keep_their_transient():
    result = hamgen.lyapunov(SADDLE, [0, 0], 21, transient=20).continue_to(22).continue_to(2000)
    assert_allclose(result.exponents, [1, -1], atol=1e-8)


def test_the_results_of_analyze_go_on_together_or_alone():
    names = ["sali", "gali3", "megno", "lyapunov"]
    keywords = {"indicators": names, "vectors": np.eye(4) + 0.3, "k": 1, "transient": 5}
    whole = hamgen.analyze(HENON_HEILES, TORI, [10, 60], **keywords)
    early = pickle.loads(pickle.dumps(hamgen.analyze(HENON_HEILES, TORI, [10, 20], **keywords)))
    together = early.continue_to([10, 60])
    assert list(together) == names
    for name in names:
        assert_agree(together[name], whole[name])
        assert_agree(early[name].continue_to([10, 60]), whole[name])


def test_a_driven_run_keeps_its_clock_and_its_work():
    system = hamgen.models.driven_pendulum()
    assert_continues(hamgen.lyapunov, system, [0.1, 0.2], [3, 4.3, 9, 15], t0=1.5)


def test_pieces_may_end_in_an_encounter_or_on_a_kink_or_be_tiny():
    ends = [0, 1e-9, np.pi, np.pi, np.nextafter(np.pi, 4), 3 * np.pi + 1e-4, 4 * np.pi]
    assert_continues(hamgen.sali, KEPLER, apocentre(0.99), ends, 1e-5, tol=1e-11)
    assert_continues(hamgen.sali, WEDGE, [0.5, 3, 0, 0], [0.5, 1, 1.5, 6], params={"b": 0})


def test_the_callers_arrays_are_not_relied_on():
    w, x0 = np.array([[1.0], [2], [3]]), TORI.copy()
    whole = hamgen.sali(RESCALED, x0, 20, params={"w": w})
    early = hamgen.sali(RESCALED, x0, 10, params={"w": w})
    w[:], x0[:] = 7, 0
    assert_agree(early.continue_to(20), whole)
    assert_array_equal(early.continue_to(20).x, early.continue_to(20, threads=1).x)


def test_orbits_that_have_ended_stay_as_they_are():
    system = hamgen.Flow({"x": "y", "y": "-x + sqrt(c)/100", "c": "v"}, params={"v": 0})
    x0 = [[1, 0, 5]] * 5 + [[np.nan, 0, 0], [1, 0, 11]]
    keywords = {"params": {"v": [0, 1, 0.3, -1, -0.3, 0, 0]}, "escape": "c > 10"}
    with pytest.warns(hamgen.AccuracyWarning, match="FAILED"):
        pieces, whole = assert_continues(hamgen.lyapunov, system, x0, [8, [9, 30]], **keywords)
    assert np.bincount(pieces.status).tolist() == [1, 0, 3, 2, 1]
    assert_array_equal(pieces.method, whole.method)


def test_stop_holds_in_every_piece():
    early = hamgen.sali(HENON_HEILES, PAIR, 50, stop=1e-3)
    middle = early.continue_to(2000)
    late = middle.continue_to(3000)
    assert early.status.tolist() == [Status.OK, Status.OK]
    assert middle.status.tolist() == late.status.tolist() == [Status.OK, Status.STOPPED]
    assert -3.5 < middle.log10[1] <= -3
    for name in ("x", "log10", "t_end", "steps", "energy_error", "method", "vectors"):
        assert_array_equal(getattr(late, name)[1], getattr(middle, name)[1])


def test_the_energy_error_counts_from_the_first_start():
    keywords = {"method": "DOP853", "dt": 0.5}
    ends = np.linspace(20, 400, 20)
    pieces, whole = assert_continues(hamgen.integrate, HENON_HEILES, TORI, ends, 1e-12, **keywords)
    assert_allclose(pieces.energy_error, whole.energy_error, rtol=0.1)
    assert_array_equal(pieces.steps, 800)


def test_the_bins_that_the_first_piece_chose_stay():
    early = hamgen.spectral_distance(HENON_HEILES, TORI, 2)
    assert_array_equal(early.continue_to(100).interval, early.interval)


def test_no_orbits():
    assert hamgen.sali(HENON_HEILES, np.empty((0, 4)), 1).continue_to(2).vectors.shape == (0, 2, 4)


@pytest.mark.parametrize(
    ("t", "words"), [(5, "went from 0 to 10"), (-20, "went from 0"), ([3, 20], "holds 3, which")]
)
def test_times_that_have_passed_are_refused(t, words):
    with pytest.raises(hamgen.InputError, match=words):
        hamgen.integrate(HENON_HEILES, TORI, [5, 10]).continue_to(t)


def test_what_cannot_go_on_is_named():
    old = Path(__file__).parents[1] / "released/83a0d45/gali.pickle"
    results = {
        "rli": hamgen.rli(HENON_HEILES, TORI, 10),
        "Section": hamgen.section(HENON_HEILES, ORDERED, 10, surface="x"),
        "GaliResult.* older hamgen": pickle.loads(old.read_bytes()),
    }
    for words, result in results.items():
        with pytest.raises(hamgen.InputError, match=words):
            result.continue_to(1e4)
    assert result.vectors is None


def test_a_later_format_opens_but_does_not_go_on():
    result = hamgen.integrate(HENON_HEILES, TORI, 10)
    result._continuation.snapshots.format = 2
    with pytest.raises(hamgen.InputError, match="format 2"):
        pickle.loads(pickle.dumps(result)).continue_to(20)
