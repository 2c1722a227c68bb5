"""The 0–1 test along orbits."""

import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import hamgen
from hamgen import AccuracyWarning, InputError, models
from hamgen.indicators.zero_one import forms as zero_one_forms
from tests.support import indicators as cases
from tests.support.indicators import CHAOTIC, HENON_HEILES, LOGISTIC, ORDERED, PAIR

# K(t) of the original form on the paper's ordered orbit, by heyoka.
ORDERED_CURVE = {
    10: 0.10973707295874952,
    100: 0.16376207437898244,
    1000: 0.06384664429653479,
    5000: 0.08363163895046269,
    10000: 0.11415140258887474,
}


def on_henon_heiles(x0, t, **keywords):
    return hamgen.zero_one(HENON_HEILES, x0, t, observable="y + py", **keywords)


@pytest.mark.parametrize("interval", [None, 0.1])
def test_the_original_form_on_the_ordered_orbit(interval):
    result = on_henon_heiles(ORDERED, 1e5, variant="original", interval=interval)
    places = np.searchsorted(result.lags, list(ORDERED_CURVE))
    assert_array_equal(result.lags[places], list(ORDERED_CURVE))
    assert_allclose(result.curve[places], list(ORDERED_CURVE.values()), atol=1e-3)
    assert 0.1131 < result.K < 0.1152


def test_the_original_form_on_the_chaotic_orbit():
    starts = CHAOTIC + 1e-7 * np.random.default_rng(0).normal(size=(33, 4))
    assert 0.35 < np.median(on_henon_heiles(starts, 1e5, variant="original").K) < 0.87


def test_the_original_form_refines_its_samples_for_a_large_observable():
    arguments = cases.OSCILLATOR, [[0.5, 0], [12, 0]], 300, "q"
    chosen = hamgen.zero_one(*arguments, variant="original")
    close = hamgen.zero_one(*arguments, variant="original", interval=2.0**-9)
    assert chosen.interval[1] < chosen.interval[0] / 4
    assert_allclose(chosen.K, close.K, atol=1e-3)
    with pytest.warns(AccuracyWarning, match="^1 orbit .* too fast"):
        hamgen.zero_one(*arguments, variant="original", interval=0.25)


@pytest.mark.parametrize("t", [4e4, 1e5, -1e5])
def test_the_correlation_form(t):
    assert_allclose(on_henon_heiles(PAIR, t).K, [0, 1], atol=0.1)


def test_an_explicit_interval_is_kept_and_checked():
    with pytest.warns(AccuracyWarning, match="oversampled"):
        assert on_henon_heiles(CHAOTIC, 1e4, interval=0.25).K < 0.2
    result = on_henon_heiles(CHAOTIC, 1e5, interval=1.5)
    assert result.interval == 1.5
    assert result.K > 0.95


@pytest.mark.parametrize(("w", "L"), [(1e15, 1e-10), (1e-16, 1e20)])
def test_units_and_offsets_do_not_matter(w, L):
    params = {"w": w, "L": L}
    result = hamgen.zero_one(cases.RESCALED, PAIR * L, 3e4 / w, "y + 1e30", params=params)
    assert_allclose(result.K, [0, 1], atol=0.1)


def test_an_interval_that_resonates_is_replaced():
    t = 2 * np.pi * zero_one_forms._SAMPLES
    result = hamgen.zero_one(cases.OSCILLATOR, [1, 0], t, "q")
    assert abs(result.K) < 0.05
    assert abs(np.sin(result.interval / 2)) > 0.1


def test_lorenz_from_rest_to_chaos():
    with pytest.warns(AccuracyWarning, match="^1 orbit .* settles"):
        result = hamgen.zero_one(
            models.lorenz(), [1, 1, 1], 1e3, "z", params={"rho": [10, 28, 160]}
        )
    assert_allclose(result.K, [0, 1, 0], atol=0.1)


@pytest.mark.parametrize("variant", ["correlation", "original"])
def test_a_map_gives_what_its_series_gives(variant):
    params = {"r": [3.55, 3.97]}
    series = hamgen.integrate(LOGISTIC, 0.3, np.arange(2001), params=params).x[..., 0]
    expected = [hamgen.zero_one_series(each, variant=variant).K for each in series]
    assert_allclose(
        hamgen.zero_one(LOGISTIC, 0.3, 2000, "x", params=params, variant=variant).K, expected
    )


def test_a_history_over_decades():
    result = on_henon_heiles(PAIR, [0, 10, 200, 4e4, 1e5, 2e5])
    assert np.isnan(result.K[:, :3]).all()
    assert_allclose(result.K[:, 3:], [[0] * 3, [1] * 3], atol=0.1)
    original = on_henon_heiles(ORDERED, [0, 1e3, 1e4], variant="original")
    assert np.isnan(original.K[0])
    assert_allclose(original.K[1], on_henon_heiles(ORDERED, 1e3, variant="original").K, atol=1e-5)


@pytest.mark.parametrize(
    ("x0", "t", "message"),
    [([0, 0, 0, 0], 1e3, "constant"), (CHAOTIC, 30, "too short"), (ORDERED, 0, "too short")],
)
def test_a_lone_orbit_without_a_usable_series(x0, t, message):
    with pytest.raises(InputError, match=message):
        on_henon_heiles(x0, t)


@pytest.mark.parametrize(("observable", "message"), [("sqrt(q)", "NaN"), ("p^2 + q^2", "constant")])
def test_an_unusable_observable(observable, message):
    with pytest.raises(InputError, match=message):
        hamgen.zero_one(cases.OSCILLATOR, [1, 0], 1e3, observable)


def test_an_observable_that_drifts_is_refused():
    with pytest.raises(InputError, match="drifts"):
        hamgen.zero_one(cases.OSCILLATOR, [0, 1], 1e4, "q", params={"a": 0})


def test_an_unusable_series_spoils_no_other():
    with pytest.warns(AccuracyWarning, match="^1 orbit .* constant") as caught:
        result = on_henon_heiles([ORDERED, [0, 0, 0, 0], CHAOTIC], 1e4)
    assert len(caught) == 1
    assert np.isnan(result.K[1])
    assert_array_equal(result.K[::2], on_henon_heiles(PAIR, 1e4).K)


def test_a_large_batch_holds_few_series_and_shows_one_bar(capsys, monkeypatch):
    monkeypatch.setattr("hamgen.indicators.parts._NUMBERS_FOR_A_THREAD", 1)
    rates, t = np.linspace(3.9, 4, 320), 4000
    whole = hamgen.zero_one(LOGISTIC, 0.3, t, "x", params={"r": rates[-3:]})
    import tqdm.auto  # noqa: F401 - not to be counted

    tracemalloc.start()
    result = hamgen.zero_one(LOGISTIC, 0.3, t, "x", params={"r": rates}, threads=1, progress=True)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * t * len(rates) / 3
    assert capsys.readouterr().err.count("\n") == 1
    assert_array_equal(result.K[-3:], whole.K)


def test_fast_chaos_under_a_slow_swing():
    system = hamgen.Map({"x": "4*x*(1 - x)", "n": "n + 1"})
    assert hamgen.zero_one(system, [0.3, 0], 5000, "x + sin(n/500)/2").K > 0.9
