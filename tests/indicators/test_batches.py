"""What every indicator owes an array of orbits: shapes, fates, independence, pickles and plots."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import hamgen
from hamgen import Status
from hamgen.indicators import registry
from tests.support.indicators import LOGISTIC

CASES = {
    "fli": ("fli", {}),
    "megno": ("megno", {}),
    "rli": ("rli", {}),
    "spectral_distance": ("spectral_distance", {}),
    "correlation": ("zero_one", {"observable": "x"}),
    "original": ("zero_one", {"observable": "x", "variant": "original"}),
}
# An oscillator with a clock: it escapes when the clock passes 700, and fails at 0.
CLOCKED = hamgen.Flow({"x": "y", "y": "-x - x^3 + sqrt(c)/100", "c": "v"}, params={"v": 0})
STARTS = np.array([[1, 0, 1], [1, 0, 1], [1, 0, 700], [np.nan, 0, 0], [0.5, 0, 2], [1, 0, 800]])
SPEEDS = np.array([0, 1, -1, 0, 0, 0])
FATES = [Status.OK, Status.ESCAPED, Status.FAILED, Status.FORBIDDEN, Status.OK, Status.ESCAPED]
TIMES = [650, 900, 4000]


@pytest.fixture(params=CASES)
def run(request):
    name, own = CASES[request.param]

    def run(x0, speeds, t=TIMES, **options):
        keywords = {"params": {"v": speeds}, "escape": "c > 700.5"} | own | options
        result = getattr(hamgen, name)(CLOCKED, x0, t, **keywords)
        return result, registry.find(name).cell_values(result)

    return run


def test_every_fate(run):
    with pytest.warns(hamgen.AccuracyWarning, match="1 orbit FAILED") as caught:
        result, values = run(STARTS.reshape(2, 3, 3), SPEEDS.reshape(2, 3))
    assert len(caught) == 1
    assert caught[0].filename == __file__
    assert values.shape == (2, 3, 3)
    assert result.status.ravel().tolist() == FATES
    ok, escaped, failed, forbidden = values.reshape(6, 3)[:4]
    assert np.isfinite([ok, escaped]).all()
    assert escaped[0] != escaped[1] == escaped[2]
    assert np.isfinite(failed).tolist() == [True, False, False]
    assert np.isnan(forbidden).all()
    assert_array_equal(run(STARTS[[4, 0]], 0, threads=1)[1], values.reshape(6, 3)[[4, 0]])


def test_no_orbits(run):
    assert run(np.empty((0, 3)), 0)[1].shape == (0, 3)


@pytest.mark.parametrize("t", [1000, [500, 1000]])
def test_results_are_frozen_and_pickle_and_plot(run, t):
    result, values = run(STARTS[[0, 4]], 0, t)
    copy = pickle.loads(pickle.dumps(result))
    assert repr(copy) == repr(result)
    assert not any(a.flags.writeable for a in vars(copy).values() if isinstance(a, np.ndarray))
    shown = getattr(result, "curve", None)
    drawn = np.concatenate([line.get_ydata() for line in copy.plot().lines])
    assert_array_equal(drawn, np.ravel(values if shown is None else shown))


def test_parts_keep_each_orbit_with_its_own_vector_and_bins(monkeypatch):
    rng, system = np.random.default_rng(0), hamgen.models.henon_map()
    x0, vectors = rng.uniform(0, 0.1, (40, 2)), rng.normal(size=(40, 2, 2))
    arguments = system, x0, 50, ["rli", "spectral_distance"]
    whole = hamgen.analyze(*arguments, vectors=vectors, threads=1)
    monkeypatch.setattr("hamgen.indicators.parts._NUMBERS_FOR_A_THREAD", 1)
    split = hamgen.analyze(*arguments, vectors=vectors, threads=1)
    assert_array_equal(split["rli"].value, whole["rli"].value)
    assert_array_equal(split["spectral_distance"].spectra, whole["spectral_distance"].spectra)
    assert len(split["spectral_distance"].plot_spectra().lines) > 1


def test_a_vector_that_a_map_sends_to_zero():
    results = hamgen.analyze(LOGISTIC, 0.5, 10, ["fli", "lyapunov", "rli"], params={"r": 2})
    assert results["fli"].value == 0
    assert results["lyapunov"].exponents[0] == -np.inf
    assert not np.isnan(results["rli"].value)


def test_an_orbit_that_escapes_at_once():
    x0, keywords = [[1, 0, 700.5 - 1e-9], [1, 0, 1]], {"escape": "c > 700.5", "params": {"v": 1}}
    assert np.isfinite(hamgen.spectral_distance(CLOCKED, x0, 500, **keywords).value).all()
    with pytest.warns(hamgen.AccuracyWarning, match="^1 orbit .* too short"):
        result = hamgen.zero_one(CLOCKED, x0, 500, "x", variant="original", **keywords)
    assert np.isnan(result.K).tolist() == [True, False]
