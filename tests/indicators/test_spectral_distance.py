"""The spectral distance and its spectra."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import hamgen
from tests.support import indicators as cases
from tests.support.indicators import CHAOTIC, GENERIC, HENON_HEILES, ORDERED, PAIR


def test_the_two_orbits_of_the_paper():
    result = hamgen.spectral_distance(
        HENON_HEILES, PAIR, 1e5, vectors=GENERIC, interval=1, bin_width=0.01
    )
    assert result.value[0] == pytest.approx(0.853, abs=0.002)
    assert 0 < result.value[1] < 0.005
    first, second = np.moveaxis(result.spectra, -2, 0)
    assert_allclose(np.sqrt(((first - second) ** 2).sum(-1) * 0.01), result.value)
    assert_allclose(result.spectra.sum(-1) * 0.01, 1)


@pytest.mark.parametrize("sign", [1, -1])
def test_spectra_against_scipy(sign):
    times = sign * np.arange(0, 60.1, 0.5)
    result = hamgen.spectral_distance(
        HENON_HEILES, CHAOTIC, sign * 60, vectors=GENERIC, interval=0.5, bin_width=0.05
    )
    edges = np.append(result.stretching_numbers - 0.025, result.stretching_numbers[-1] + 0.025)
    for vector, spectrum in zip(GENERIC, result.spectra, strict=True):
        numbers = np.diff(cases.henon_heiles_growth(CHAOTIC, vector, times)) / 0.5
        assert_allclose(spectrum, np.histogram(numbers, edges)[0] / (len(numbers) * 0.05))


def test_spectra_of_a_map():
    result = hamgen.spectral_distance(hamgen.models.henon_map(), [0.1, 0.1], 30, vectors=np.eye(2))
    assert (result.interval, result.bin_width) == (1, 0.01)
    for vector, spectrum in zip(np.eye(2), result.spectra, strict=True):
        mean = cases.henon_map_growth([0.1, 0.1], vector, 30)[-1] / 30
        assert spectrum @ result.stretching_numbers * 0.01 == pytest.approx(mean, abs=0.005)


@pytest.mark.parametrize(("w", "L"), [(1, 1), (1e15, 1e-10), (1e-16, 1e20)])
def test_the_automatic_bins_suit_any_units(w, L):
    result = hamgen.spectral_distance(cases.RESCALED, PAIR * L, 3e4 / w, params={"w": w, "L": L})
    assert_allclose(result.interval * w, 1, atol=0.5)
    ordered, chaotic = result.value * np.sqrt(w)
    assert 0.1 < ordered < 3
    assert chaotic < 0.02


def test_a_history_agrees_with_shorter_runs():
    history = hamgen.spectral_distance(HENON_HEILES, ORDERED, [0, 500, 5000])
    assert np.isnan(history.value[0])
    assert_allclose(history.value[1], hamgen.spectral_distance(HENON_HEILES, ORDERED, 500).value)


@pytest.mark.parametrize(
    ("own", "message"),
    [
        ({"interval": 0}, "above 0"),
        ({"interval": 11}, "must fit"),
        ({"bin_width": -1}, "above 0"),
        ({"vectors": [1, 0, 0, 0]}, "2 rows"),
    ],
)
def test_bad_input(own, message):
    with pytest.raises(hamgen.InputError, match=message):
        hamgen.spectral_distance(HENON_HEILES, ORDERED, 10, **own)


def test_a_map_needs_a_whole_interval_and_two_dimensions():
    with pytest.raises(hamgen.InputError, match="whole number"):
        hamgen.spectral_distance(hamgen.models.henon_map(), [0, 0], 10, interval=1.5)
    with pytest.raises(hamgen.InputError, match="two dimensions"):
        hamgen.spectral_distance(cases.LOGISTIC, 0.3, 10)
