"""RLI against its definition, in any units."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import hamgen
from hamgen.indicators.rli import _mean_gaps
from hamgen.runs.trace import Trace
from tests.support import indicators as cases
from tests.support.indicators import HENON_HEILES, ORDERED, PAIR


@pytest.mark.parametrize("t", [1e4, -1e4])
def test_the_two_orbits_of_the_paper(t):
    ordered, chaotic = hamgen.rli(HENON_HEILES, PAIR, t).value
    assert 0 < ordered < 1e-10
    assert chaotic > 1e-4


def test_it_scales_with_the_separation_on_an_ordered_orbit():
    small, large = (hamgen.rli(HENON_HEILES, ORDERED, 1e3, separation=s) for s in (1e-10, 1e-7))
    assert large.value / small.value == pytest.approx(1000, rel=0.05)


def test_it_is_the_mean_gap_between_two_exponents():
    # A map of one variable needs no direction, and in 20 iterations every one is sampled.
    x, n = np.array([0.9, 0.9 * (1 + 1e-6)]), np.arange(1, 21)
    slopes = []
    for _ in n:
        slopes.append(np.log(np.abs(3.7 * (1 - 2 * x))))
        x = 3.7 * x * (1 - x)
    gaps = np.abs(np.diff(np.cumsum(slopes, axis=0))[:, 0]) / n
    result = hamgen.rli(cases.LOGISTIC, 0.9, n, params={"r": 3.7}, separation=1e-6)
    assert_allclose(result.value, np.cumsum(gaps) / n, rtol=1e-6)


def test_the_mean_stops_when_either_orbit_escapes():
    nodes = np.arange(5.0)

    def growing(rate, duration):
        growth = rate * np.minimum(nodes, duration)[None, :, None]
        return Trace(None, np.array([duration]), None, None, None, None, {"growth": growth})

    assert_allclose(_mean_gaps(nodes, growing(1, 4), growing(3, 2.5)), [[0, 2, 2, 2, 2]])


@pytest.mark.parametrize(("w", "L"), [(1e15, 1e-10), (1e-16, 1e20)])
def test_units_do_not_matter(w, L):
    result = hamgen.rli(cases.RESCALED, PAIR * L, 1e4 / w, params={"w": w, "L": L})
    ordered, chaotic = result.value / w
    assert 1e-17 < ordered < 1e-10
    assert chaotic > 1e-4


def test_starts_at_the_origin():
    assert hamgen.rli(hamgen.models.henon_map(), [0, 0], 1000).value > 1e-3
    stable, unstable = hamgen.rli(cases.QUARTIC, [0, 0], 1e3, params={"a": [1, -1]}).value
    assert stable < 1e-10
    assert unstable > 1e-2


def test_a_bad_separation():
    with pytest.raises(hamgen.InputError, match="separation is 0"):
        hamgen.rli(HENON_HEILES, ORDERED, 10, separation=0)
