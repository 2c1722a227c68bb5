"""Maps that send a vector to zero, or whose orbits collapse."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import hamgen

LOGISTIC = hamgen.Map({"x": "r*x*(1 - x)"}, params={"r": 3.7})
TENT = hamgen.Map({"x": "a*(1 - Abs(1 - 2*x))"}, params={"a": 1})
RICKER = hamgen.Map({"x": "x*exp(r*(1 - x))"}, params={"r": 10})
COLLAPSE = "collapsed onto an unstable"


def mean_log_slope(system, start, first, last, log_slope, **options):
    return log_slope(hamgen.integrate(system, [start], range(first, last), **options).x).mean()


def test_a_critical_point_within_the_transient_is_forgotten():
    found = hamgen.lyapunov(LOGISTIC, [0.5], 5000, transient=100).exponents
    expected = mean_log_slope(LOGISTIC, 0.5, 100, 5000, lambda x: np.log(abs(3.7 - 7.4 * x)))
    assert found == pytest.approx([expected], abs=1e-12)


def test_a_critical_point_after_it_is_not():
    assert hamgen.lyapunov(LOGISTIC, [0.5], 100).exponents == -np.inf
    assert hamgen.lyapunov(LOGISTIC, [0.5], 100, transient=10, params={"r": 2}).exponents == -np.inf


def test_a_jacobian_of_lower_rank_within_the_transient():
    pair = hamgen.Map({"x": "3.7*x*(1 - x)", "y": "y/2"})
    found = hamgen.analyze(pair, [0.5, 0.3], 1000, transient=100, indicators=["lyapunov", "sali"])
    assert found["lyapunov"].exponents[1] == pytest.approx(-np.log(2), abs=1e-12)
    assert found["sali"].log10 == -np.inf
    first = hamgen.lyapunov(pair, [0.5, 0.3], 1000, k=1, transient=100).exponents
    assert first == pytest.approx(hamgen.lyapunov(LOGISTIC, [0.5], 1000, transient=100).exponents)


def test_a_transient_changes_nothing_but_the_exponents():
    found = hamgen.analyze(LOGISTIC, [0.5], 1000, transient=100)
    assert (found["fli"].value, found["megno"].value) == (0, -np.inf)


def test_a_slope_whose_square_underflows():
    r, peak = 7.5, 1 / 7.5
    found = hamgen.analyze(RICKER, [1.1 * peak], 2000, params={"r": r})
    x = hamgen.integrate(RICKER, [1.1 * peak], range(2000), params={"r": r}).x[:, 0]
    slopes = np.log(abs(1 - r * x)) + r * (1 - x)
    assert slopes.min() < -600
    assert found["lyapunov"].exponents == pytest.approx([slopes.mean()], abs=1e-10)
    assert found["fli"].value == pytest.approx(max(0, np.cumsum(slopes).max()), abs=1e-8)


@pytest.mark.parametrize(
    ("system", "start"),
    [
        (TENT, [0.3]),
        (RICKER, [0.5]),
        (
            hamgen.Map({"x": "Piecewise((4*x, x < 1/4), (2 - 4*x, x < 1/2), (2*x - 1, True))"}),
            [0.3141],
        ),
        (hamgen.Map({"x": "2*x", "y": "y + 0.618 + x"}, periods={"x": 360, "y": 1}), [0.1, 0.2]),
    ],
    ids=["tent", "Ricker", "three slopes", "an angle that drives another"],
)
def test_a_collapse_is_named(system, start):
    with pytest.warns(hamgen.AccuracyWarning, match=COLLAPSE):
        found = hamgen.lyapunov(system, start, 10_000)
    assert found.status == hamgen.Status.OK
    assert "collapsed" in found.cause


def test_only_the_orbits_that_collapse_are_doubted():
    """The others are chaotic, exact from their start, and attracted to 0."""
    with pytest.warns(hamgen.AccuracyWarning, match=COLLAPSE):
        found = hamgen.integrate(
            TENT, [[0.3], [0.3], [0.375], [0.3]], 1000, params={"a": [1, 0.9999, 1, 0.2]}
        )
    assert_array_equal(found.cause != "", [True, False, False, False])
    assert_allclose(found.x[2:], 0)
