"""K for one series, with whatever makes it doubtful or impossible."""

import math
from typing import NamedTuple

import numpy as np

from hamgen.checks import positive_number
from hamgen.errors import InputError
from hamgen.indicators.zero_one.signal import (
    MIN_SAMPLES,
    Array,
    burst_count,
    decorrelation_lag,
    is_constant,
    spread,
)
from hamgen.indicators.zero_one.statistics import correlation_k, original_curve

PAPER_K = 1.7

# Each of these can follow "the series".
TOO_SHORT = (
    f"is too short, with fewer than {MIN_SAMPLES} independent samples; run for longer, or, if the "
    "observable drifts as an angle can, use a bounded one such as its cosine"
)
_BRIEF = "has few independent samples, so that K is unreliable; run for longer"
_NOT_FINITE = "holds NaN or an infinity; use an observable that is defined all along the orbit"
_CONSTANT = "is constant to within its errors; use an observable that varies along the orbit"
_SETTLES = "settles to a constant, so that K is set to 0"
_TRANSIENT = "is dominated by a transient, so that K is taken from its later part alone"
_OVERSAMPLED = (
    "is oversampled or drifts, so that K can be near 0 even for chaos; take samples further apart"
)
_BURSTS = "holds few swings or bursts, so that order can pass for chaos; use a longer one"

_FEW_SAMPLES, _AMPLE_SAMPLES, _FEW_BURSTS = 300, 1000, 50
_SURELY_ORDERED, _SURELY_CHAOTIC = 0.2, 0.9
_CLOSE_LAG = 5  # a wave with about 25 samples to a period


class Verdict(NamedTuple):
    """K is NaN if the test cannot be made, and `doubt` then says why."""

    K: float
    interval: float = math.nan
    doubt: str = ""
    lags: Array | None = None
    curve: Array | None = None

    @property
    def is_premature(self) -> bool:
        """Whether the series is too short for K to stand without a warning."""
        return self.doubt in (_BRIEF, _BURSTS)


def checked_variant(variant: object, k: float, max_lag: float | None) -> tuple[str, float]:
    """The variant's name and k, if the keywords belong to it."""
    if not isinstance(variant, str) or variant.lower() not in ("correlation", "original"):
        raise InputError(f"variant is {variant!r}, but must be 'correlation' or 'original'")
    k = positive_number(k, "k")
    if variant.lower() == "correlation" and (k != PAPER_K or max_lag is not None):
        raise InputError("k and max_lag belong to variant='original'; add that, or leave them out")
    return variant.lower(), k


def flaw(series: Array, noise: float) -> str:
    """Why no form of the test can use a series whose relative errors are `noise`, if so."""
    if not np.isfinite(series).all():
        return _NOT_FINITE
    if len(series) < MIN_SAMPLES:
        return TOO_SHORT
    return _CONSTANT if is_constant(series, noise) else ""


def correlation_verdict(series: Array, interval: float, noise: float, *, thin: bool) -> Verdict:
    """The correlation form. With `thin`, it keeps only samples that are far enough apart."""
    if doubt := flaw(series, noise):
        return Verdict(math.nan, doubt=doubt)
    steady = _steady_part(series, noise)
    if steady is None:
        return Verdict(0.0, interval, _SETTLES)
    stride, value, doubt = (_thinned if thin else _as_given)(steady, decorrelation_lag(steady))
    if not doubt and value > _SURELY_ORDERED and burst_count(steady[::stride]) < _FEW_BURSTS:
        doubt = _BURSTS
    return Verdict(value, interval * stride, doubt or _TRANSIENT * (len(steady) < len(series)))


def original_verdict(series: Array, interval: float, k: float, max_lag: float) -> Verdict:
    """The original form."""
    lags, curve = original_curve(series, interval, k, max_lag)
    return Verdict(float(curve[-1]), interval, "", lags, curve)


def _thinned(series: Array, lag: int) -> tuple[int, float, str]:
    """The stride, K and the doubt, from samples that are `lag` apart if there are enough."""
    # A slow swing can lie on top of fast chaos. Close samples may hide chaos, but never feign it.
    stride = max(1, len(series) // _AMPLE_SAMPLES)
    closer, thinned = series[::stride], series[::lag]
    if stride < lag and not flaw(closer, 0) and burst_count(closer) > 2 * _FEW_BURSTS:
        value = correlation_k(closer)
        if value > _SURELY_CHAOTIC:
            return stride, value, ""
    if doubt := flaw(thinned, 0):
        return lag, math.nan, doubt
    value = correlation_k(thinned)
    return lag, value, _BRIEF * (len(thinned) < _FEW_SAMPLES and value < _SURELY_CHAOTIC)


def _as_given(series: Array, lag: int) -> tuple[int, float, str]:
    """Every sample. If they are somewhat close, thinning shows whether that keeps K low."""
    value, thinned = correlation_k(series), series[::lag]
    if lag == 1 or (lag <= 2 * _CLOSE_LAG and value > _SURELY_CHAOTIC):
        return 1, value, ""
    is_unchecked = len(thinned) < (MIN_SAMPLES if lag == 2 else _FEW_SAMPLES) or flaw(thinned, 0)
    is_hidden = lag > _CLOSE_LAG or is_unchecked or correlation_k(thinned) > value + 0.1
    return 1, value, _OVERSAMPLED if is_hidden else ""


def _steady_part(series: Array, noise: float) -> Array | None:
    """The series without a transient that dwarfs the rest, or None if nothing else is left.

    One burst has a flat spectrum, which the test would take for chaos.
    """
    whole = size = spread(series)
    while (later := spread(series[len(series) // 2 :])) < size / 10:
        series, size = series[len(series) // 2 :], later
        if size < 1e-6 * whole or flaw(series, 100 * noise):
            return None
    return series
