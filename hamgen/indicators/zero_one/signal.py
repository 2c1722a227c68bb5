"""Checks and basic operations on an evenly sampled series."""

import functools
import math

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from hamgen.checks import Array, real_array
from hamgen.errors import InputError

MIN_SAMPLES = 100  # the test looks at lags up to a tenth of the length, and needs ten of them
_STENCIL = 8
_UNCORRELATED = 0.3


def checked_series(samples: ArrayLike) -> Array:
    """The samples as doubles, or an InputError that says why the 0–1 test cannot use them."""
    series = real_array(samples, "the series")
    if series.ndim != 1:
        raise InputError(
            f"the series has shape {series.shape}, but must be one-dimensional. "
            "Pass one column, such as data[:, 0]."
        )
    bad = np.flatnonzero(~np.isfinite(series))
    if len(bad):
        raise InputError(
            f"the series holds {len(bad)} NaN, infinite or masked value(s), the first at index "
            f"{bad[0]}. The 0–1 test needs even sampling: use a stretch without gaps."
        )
    if len(series) < MIN_SAMPLES:
        raise InputError(
            f"the series is too short: it has {len(series)} samples, and the 0–1 test needs at "
            f"least {MIN_SAMPLES}. A few thousand give a reliable verdict."
        )
    if is_constant(series):
        raise InputError(
            f"the series is constant (at {series[0]:g}, to within round-off), so the 0–1 test is "
            "undefined. Use a quantity that varies."
        )
    return series


def is_constant(series: Array, noise: float = 0.0) -> bool:
    """Whether a finite series varies by no more than its rounding, or its relative `noise`."""
    low, high = float(series.min()), float(series.max())
    return high - low <= max(noise, 4 * np.finfo(float).eps.item()) * max(abs(low), abs(high))


def standardised(series: Array) -> Array:
    """A copy with mean 0 and variance 1, free of overflow and underflow at any scale."""
    result = np.ldexp(series, -np.frexp(np.abs(series).max())[1])
    result -= result.mean()
    result -= result.mean()  # under a large offset the first mean is rounded coarsely
    result /= result.std()
    return result


def spread(series: Array) -> float:
    """The standard deviation, free of overflow and underflow at any scale."""
    exponent = np.frexp(np.abs(series).max())[1]
    scaled = np.ldexp(series, -exponent)
    return float(np.ldexp((scaled - scaled[-1]).std(), exponent))


def decorrelation_lag(series: Array) -> int:
    """The first lag at which a series that varies no longer resembles itself."""
    series = standardised(series)
    limit = _UNCORRELATED * len(series)
    for lag in range(1, min(len(series), 32)):  # quicker than an FFT, and mostly enough
        if np.einsum("n,n", series[lag:], series[:-lag]) < limit:
            return lag
    return int(np.argmax(lagged_products(series, len(series)) < limit))


def burst_count(series: Array) -> float:
    """In effect, how many of the steps between samples make up the series' changes."""
    squares = np.square(np.diff(standardised(series)))
    return float(squares.sum() ** 2 / np.square(squares).sum())


def roughness(series: Array) -> float:
    """The size of the eighth differences against that of the values: (2 sin(ωh/2))⁸ for a wave."""
    series = series / (np.abs(series).max() or 1)
    return math.sqrt(np.square(np.diff(series, _STENCIL)).sum() / (np.square(series).sum() or 1))


def fast_length(least: int) -> int:
    """A length from `least` up, and near it, that has only small prime factors."""
    return min(odd << (-(-least // odd) - 1).bit_length() for odd in (1, 3, 5, 9, 15, 25, 27, 45))


def lagged_products(series: Array, count: int) -> Array:
    """Σ_j series[j] series[j + n] for n < count, by FFT."""
    size = fast_length(len(series) + count)
    spectrum = np.fft.rfft(series, size)
    power = np.square(spectrum.real) + np.square(spectrum.imag)
    return np.fft.irfft(power, size)[:count].copy()


def _lagrange_basis(count: int) -> list[Polynomial]:
    """The polynomials that are 1 at one of `count` nodes, 1 apart around 0, and 0 at the rest."""
    nodes = np.arange(count) - (count - 1) / 2
    basis = [Polynomial.fromroots(np.delete(nodes, index)) for index in range(count)]
    return [each / each(node) for each, node in zip(basis, nodes, strict=True)]


@functools.cache
def _panel_weights() -> Array:
    """Row i integrates, from node i to node i + 1, the polynomial through eight samples."""
    nodes = np.arange(_STENCIL) - (_STENCIL - 1) / 2
    return np.array([np.diff(each.integ()(nodes)) for each in _lagrange_basis(_STENCIL)]).T


def cumulative_integral(series: Array, interval: float) -> Array:
    """The integral from the first sample to each sample, with an error of order interval⁸."""
    weights, middle = _panel_weights(), _STENCIL // 2 - 1
    panels = [
        np.zeros(1),
        weights[:middle] @ series[:_STENCIL],
        np.correlate(series, weights[middle]),
        weights[middle + 1 :] @ series[-_STENCIL:],
    ]
    return np.cumsum(np.concatenate(panels)) * interval


def interpolate(series: Array, position: float) -> float:
    """The value at a fractional index in the last step, from the last few samples."""
    if abs(position - (len(series) - 1)) <= 1e-6:
        return float(series[-1])
    nearest = series[-_STENCIL:]
    place = position - (len(series) - 1) + (len(nearest) - 1) / 2
    return float(nearest @ [each(place) for each in _lagrange_basis(len(nearest))])
