"""The 0–1 test on series, against its definition written out."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import hamgen
from hamgen.indicators.zero_one.signal import cumulative_integral
from hamgen.indicators.zero_one.statistics import FREQUENCIES

N = np.arange(5000)


def logistic(r, count=5000):
    values = [0.31]
    for _ in range(count - 1):
        values.append(r * values[-1] * (1 - values[-1]))
    return np.array(values)


def smooth_noise(width):
    noise = np.random.default_rng(0).normal(size=20_000)
    return np.convolve(noise, np.exp(-0.5 * (np.arange(-80, 81) / width) ** 2), "valid")


@pytest.mark.parametrize("r", [3.55, 3.6, 3.97])
def test_the_correlation_form_follows_its_definition(r):
    series, lags, each = logistic(r, 600), np.arange(1, 61), []
    for c in FREQUENCIES:
        walk = np.append(0, np.cumsum((series - series.mean()) * np.exp(1j * c * N[:600])))
        squares = [np.mean(np.abs(walk[n:] - walk[:-n]) ** 2) for n in lags]
        each.append(np.corrcoef(lags, squares)[0, 1])
    assert_allclose(hamgen.zero_one_series(series).K, np.median(each), atol=1e-10)


def test_the_original_form_of_a_map_uses_sums():
    series = logistic(3.97, 1001)
    angle = np.append(0, np.cumsum(1.7 + series))[:-1]
    walk = np.append(0, np.cumsum(series * np.cos(angle)))[:-1]
    squares = [np.trapezoid((walk[n : n + 901] - walk[:901]) ** 2) / 900 for n in range(2, 101)]
    result = hamgen.zero_one_series(series, variant="original")
    assert_allclose(result.lags, np.arange(2, 101))
    assert_allclose(result.curve, np.log1p(squares) / np.log(result.lags), rtol=1e-9)
    assert result.curve[-1] == result.K


def test_the_quadrature_is_of_eighth_order():
    errors = []
    for count in (101, 201):
        t = np.linspace(0, 20, count)
        errors.append(np.abs(cumulative_integral(np.cos(t), t[1]) - np.sin(t)).max())
    assert np.log2(errors[0] / errors[1]) > 7.8


@pytest.mark.parametrize(("r", "K"), [(3.2, 0), (3.55, 0), (3.83, 0), (3.7, 1), (4, 1)])
def test_the_logistic_map(r, K):
    assert_allclose(hamgen.zero_one_series(logistic(r)).K, K, atol=0.05)


@settings(max_examples=25)
@given(st.lists(st.floats(1.3, 3.1), min_size=1, max_size=4))
def test_sums_of_waves_are_ordered(frequencies):
    assert abs(hamgen.zero_one_series(np.cos(np.outer(N, frequencies)).sum(axis=1)).K) < 0.1


@settings(max_examples=20)
@given(st.integers(-300, 290), st.floats(-1e6, 1e6))
def test_scale_and_offset_do_not_matter(power, offset):
    series = logistic(3.6, 1000)
    moved = hamgen.zero_one_series((series + offset) * 10.0**power)
    assert_allclose(moved.K, hamgen.zero_one_series(series).K, atol=1e-6)


def test_oversampling_is_warned_of():
    with pytest.warns(hamgen.AccuracyWarning, match="oversampled"):
        assert hamgen.zero_one_series(smooth_noise(12)).K < 0.2
    assert hamgen.zero_one_series(smooth_noise(12)[::30]).K > 0.9


@pytest.mark.parametrize(
    "series", [logistic(2.8), np.exp(-N / 100) * np.sin(2 * N), 1.0 * (N == 9)]
)
def test_a_series_that_settles_is_not_chaos(series):
    with pytest.warns(hamgen.AccuracyWarning, match="settles"):
        assert hamgen.zero_one_series(series).K == 0


@pytest.mark.parametrize(("r", "K"), [(3.55, 0), (3.97, 1)])
def test_a_huge_transient_does_not_decide(r, K):
    with pytest.warns(hamgen.AccuracyWarning, match="transient"):
        assert_allclose(hamgen.zero_one_series(logistic(r) + 1e4 * (N == 20)).K, K, atol=0.05)


@pytest.mark.parametrize("variant", ["correlation", "original"])
@pytest.mark.parametrize(
    ("data", "message"),
    [
        (np.full(500, 0.1), "constant"),
        (np.sin(N[:99]), "too short"),
        ([], "too short"),
        (np.where(N == 7, np.nan, np.sin(N)), "NaN.*index 7"),
        (np.ma.masked_greater(np.sin(N), 0.99), "masked"),
        (np.ones((200, 2)), "one-dimensional"),
        (np.exp(1j * N), "real numbers"),
        (["a"] * 200, "real numbers"),
    ],
)
def test_unusable_series(data, message, variant):
    with pytest.raises(hamgen.InputError, match=message):
        hamgen.zero_one_series(data, variant=variant)


@pytest.mark.parametrize(
    ("own", "message"),
    [
        ({"variant": "regression"}, "'correlation' or 'original'"),
        ({"k": 2}, "belong to variant='original'"),
        ({"interval": -1}, "above 0"),
        ({"variant": "original", "max_lag": 6000}, "must lie between"),
        ({"variant": "original", "interval": 1e-6}, "divides by ln"),
    ],
)
def test_bad_keywords(own, message):
    with pytest.raises(hamgen.InputError, match=message):
        hamgen.zero_one_series(np.sin(2 * N), **own)


def test_the_result_is_frozen_and_the_input_is_not():
    data = logistic(4)
    result = pickle.loads(pickle.dumps(hamgen.zero_one_series(data, variant="original")))
    assert data.flags.writeable
    assert not result.curve.flags.writeable
    assert_allclose(result.plot().lines[0].get_ydata(), result.curve)


def test_a_few_periodic_spikes_do_not_pass_silently_for_chaos():
    with pytest.warns(hamgen.AccuracyWarning, match="few swings or bursts"):
        assert hamgen.zero_one_series(N % 400 == 0).K > 0.5
    assert hamgen.zero_one_series(N % 7 == 0).K < 0.05
