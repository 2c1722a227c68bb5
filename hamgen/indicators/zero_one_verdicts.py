"""K for one series, with whatever makes it doubtful or impossible."""

import math
from typing import NamedTuple

import numpy as np

from hamgen.errors import InputError
from hamgen.indicators.zero_one_signal import (
    MIN_SAMPLES,
    Array,
    decorrelation_lag,
    is_constant,
    spread,
)
from hamgen.indicators.zero_one_statistics import correlation_k, original_curve
from hamgen.runs.arguments import positive_number

PAPER_K = 1.7

# Each of these can follow "the series".
TOO_SHORT = (
    f"is too short, with fewer than {MIN_SAMPLES} independent samples; run for longer, or, if the "
    "observable drifts as an angle can, use a bounded one such as its cosine"
)
_BRIEF = "has few independent samples, so that chaos can pass for order; run for longer"
_NOT_FINITE = "holds NaN or an infinity; use an observable that is defined all along the orbit"
_CONSTANT = "is constant to within its errors; use an observable that varies along the orbit"
_SETTLES = "settles to a constant, so that K is set to 0"
_TRANSIENT = "is dominated by a transient, so that K is taken from its later part alone"
_OVERSAMPLED = (
    "is oversampled or drifts, so that K can be near 0 even for chaos; take samples further apart"
)

_FEW_SAMPLES = 300
_SURELY_CHAOTIC = 0.9


class Verdict(NamedTuple):
    """K is NaN if the test cannot be made, and `doubt` then says why."""

    K: float
    interval: float = math.nan
    doubt: str = ""
    lags: Array | None = None
    curve: Array | None = None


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
    doubt = _TRANSIENT if len(steady) < len(series) else ""
    lag = decorrelation_lag(steady)
    if not thin:
        value = correlation_k(steady)
        return Verdict(value, interval, _OVERSAMPLED if _is_hidden(steady, lag, value) else doubt)
    thinned = steady[:: _stride(len(steady), lag)]
    if reason := flaw(thinned, noise):
        return Verdict(math.nan, doubt=reason)
    value = correlation_k(thinned)
    if len(thinned) < _FEW_SAMPLES and value < _SURELY_CHAOTIC:
        doubt = _BRIEF
    return Verdict(value, interval * _stride(len(steady), lag), doubt)


def original_verdict(series: Array, interval: float, k: float, max_lag: float) -> Verdict:
    """The original form."""
    lags, curve = original_curve(series, interval, k, max_lag)
    return Verdict(float(curve[-1]), interval, "", lags, curve)


def _stride(count: int, lag: int) -> int:
    return lag


def _is_hidden(series: Array, lag: int, value: float) -> bool:
    """Whether close sampling may be what keeps K low."""
    if lag == 1 or value > _SURELY_CHAOTIC:
        return False
    thinned = series[::lag]
    return lag > 2 or bool(flaw(thinned, 0)) or correlation_k(thinned) > value + 0.2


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
