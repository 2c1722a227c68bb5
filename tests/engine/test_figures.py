"""Figures 1 to 6 of Skokos et al. (2004). The bands are what an independent program gives."""

import numpy as np
import pytest

import hamgen
from tests.support.reference import HENON_HEILES, ORBITS, cloud_of, start_of, system_of


def sali_history(name, starts, times):
    return hamgen.sali(system_of(name), starts, times, vectors=ORBITS[name]["paper_vectors"]).log10


@pytest.mark.parametrize(("name", "least"), [("fig1_regular", 0.7), ("fig2_regular", 0.5)])
def test_sali_stays_large_on_ordered_orbits(name, least):
    values = 10 ** sali_history(name, start_of(name), np.arange(1.0, 10_001))
    assert least < values.min() < values.max() <= np.sqrt(2) + 1e-15


@pytest.mark.parametrize(
    ("name", "level", "band"),
    [
        ("fig1_chaotic", -8, (402, 529)),
        ("fig1_chaotic", -16, (681, 943)),
        ("fig2_chaotic", -8, (1730, 2500)),
        ("fig4_chaotic", -8, (825, 1560)),
        ("fig4_chaotic", -16, (1470, 3040)),
    ],
)
def test_how_long_sali_takes_to_fall(name, level, band):
    times = np.arange(1.0, 2 * band[1])
    fallen = sali_history(name, cloud_of(name), times) <= level
    arrivals = np.where(fallen.any(axis=1), times[fallen.argmax(axis=1)], np.inf)
    assert band[0] <= np.median(arrivals) <= band[1]


def test_figure_3_peaks_where_the_second_vector_has_no_unstable_part():
    angles = np.arange(0.39, 0.42, 0.00025)
    vectors = np.zeros((len(angles), 2, 4))
    vectors[:, 0, 1] = 1
    vectors[:, 1, 1], vectors[:, 1, 3] = np.cos(np.pi * angles), np.sin(np.pi * angles)
    starts = np.tile(start_of("fig1_chaotic"), (len(angles), 1))
    # The fall of SALI is decided early, while the orbit is still the same for every angle.
    early = hamgen.sali(HENON_HEILES, starts, 200, vectors=vectors, tol=1e-13).log10
    assert 0.404 <= angles[early.argmax()] <= 0.4055


def test_figure_5_the_first_exponent():
    found = hamgen.lyapunov(HENON_HEILES, cloud_of("fig1_chaotic"), 1e4, k=2).exponents
    assert 0.042 <= np.median(found[:, 0]) <= 0.0563


def test_figure_6_sali_falls_at_the_gap_between_two_exponents():
    name, t = "fig6_chaotic", 1e5
    system, cloud, vectors = system_of(name), cloud_of(name), ORBITS[name]["paper_vectors"]
    first, second = hamgen.lyapunov(system, cloud, t, vectors=vectors).exponents.T
    assert 0.011 <= np.median(first) <= 0.0149
    assert 0.00031 <= np.median(second) <= 0.00047
    rate = -np.log(10) * sali_history(name, cloud, t) / t
    assert 0.98 <= np.median(rate / (first - second)) <= 1.02
