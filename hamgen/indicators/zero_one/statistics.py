"""The mathematics of the 0–1 test, in its correlation form and its original form.

References: Gottwald and Melbourne, Proc. R. Soc. A 460 (2004) 603, for the original form, and
SIAM J. Appl. Dyn. Syst. 8 (2009) 129, for the correlation form.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from hamgen.errors import InputError
from hamgen.indicators.zero_one.signal import (
    Array,
    checked_series,
    cumulative_integral,
    fast_length,
    interpolate,
    lagged_products,
    roughness,
    standardised,
)

# Multiples of the golden ratio spread evenly and, unlike a regular grid, never resonate together.
FREQUENCIES = np.pi / 5 * (1 + 3 * (np.arange(1, 101) * (math.sqrt(5) - 1) / 2 % 1))
_JUMPY = 10  # the roughness of a wave with about four samples to a period
_BLOCK = 16_384  # values worked on at once, so that they stay in the cache


def correlation_k(samples: ArrayLike) -> float:
    """K of the correlation form: near 0 for an ordered series and near 1 for a chaotic one.

    The mean is taken off the series. That removes the oscillating term of the mean square
    displacement exactly, so K depends on neither the offset nor the scale of the data.
    """
    series = standardised(checked_series(samples))
    count = len(series) // 10
    products = lagged_products(series, count)
    lags = np.arange(count) - (count - 1) / 2
    lags /= math.sqrt(np.square(lags).sum())
    rows = max(_BLOCK // count, 1)
    correlations = []
    for first in range(0, len(FREQUENCIES), rows):
        growth = mean_square_displacements(series, products, FREQUENCIES[first : first + rows])
        growth -= growth.mean(axis=1, keepdims=True)
        # einsum, since BLAS would start threads of its own and round differently with their number.
        spread = np.sqrt(np.einsum("cn,cn->c", growth, growth))
        correlations.append(np.einsum("cn,n->c", growth, lags) / np.where(spread > 0, spread, 1))
    return float(np.median(np.concatenate(correlations)))


def mean_square_displacements(series: Array, products: Array, frequencies: Array) -> Array:
    """M_c(n), the mean of |φ_j e^(ijc) + ... (n terms)|² over all N - n + 1 windows, for n >= 1.

    `products` is ``lagged_products(series, n_max)``: that one FFT serves every c. Summed over all
    windows that touch the series, the squares are Σ (n - |m|) products[|m|] cos(mc) for |m| < n.
    The windows that hang over either end are then taken off, which makes the result exact.
    """
    count = len(products)
    phases = _phases(frequencies, count)
    steps = phases.real * (2 * products)
    steps[:, 0] = products[0]
    np.cumsum(steps, axis=1, out=steps)
    for end in (series, series[::-1]):
        overhang = phases[:, :-1] * end[: count - 1]
        np.cumsum(overhang, axis=1, out=overhang)
        steps[:, 1:] -= np.square(overhang.real) + np.square(overhang.imag)
    np.cumsum(steps, axis=1, out=steps)
    steps /= np.arange(len(series), len(series) - count, -1.0)
    return steps


def _phases(frequencies: Array, count: int) -> np.ndarray:
    """exp(icn) for n < count, as products from two short tables, which is far quicker than exp."""
    side = math.isqrt(count) + 1
    angles = np.outer(frequencies, np.arange(side))
    table = np.exp(1j * side * angles)[:, :, None] * np.exp(1j * angles)[:, None, :]
    return table.reshape(len(frequencies), -1)[:, :count]


def original_lags(count: int, interval: float, max_lag: float) -> Array:
    """The lags of `original_curve` for `count` samples: multiples of `interval`, then `max_lag`.

    Lags up to 1 are left out, because K(t) divides by ln t.
    """
    duration = (count - 1) * interval
    if not max_lag > 1:
        raise InputError(
            f"max_lag is {max_lag:g} (by default a tenth of the duration, {duration:g}), but the "
            "original 0–1 test divides by ln(lag) and needs lags far above 1. Use a longer run, a "
            'smaller unit of time, or variant="correlation", which has no unit.'
        )
    if not interval * (1 - 1e-9) <= max_lag <= duration - interval:
        raise InputError(
            f"max_lag is {max_lag:g}, but must lie between the interval, {interval:g}, and the "
            f"duration less one interval, {duration - interval:g}; a tenth of it is usual"
        )
    # Dividing by the rate makes 3 × 0.1 the 0.3 that users look up.
    rate = 1 / interval
    steps = np.arange(math.ceil(max_lag * rate - 1e-6))
    lags = steps / rate if rate.is_integer() else steps * interval
    return np.append(lags[lags > 1 + 1e-9], max_lag)


def original_curve(
    samples: ArrayLike, interval: float, k: float, max_lag: float
) -> tuple[Array, Array]:
    """The lags t and K(t) = ln(M(t) + 1) / ln t of the original form.

    M(t) is the mean of (p(s + t) - p(s))² over 0 <= s <= duration - max_lag, where
    p = ∫ φ cos ψ dt and ψ = kt + ∫ φ dt. Both integrals are of eighth order in `interval`. For a
    series that jumps about, as a map's does, they are the sums of the form for discrete time.
    """
    series = checked_series(samples)
    lags = original_lags(len(series), interval, max_lag)
    if max(float(np.abs(series).max()), k) * interval * len(series) > 1e100:
        raise InputError("the series is too large for the original 0–1 test; scale it to about 1")
    is_smooth = roughness(standardised(series)) < _JUMPY
    integral = cumulative_integral if is_smooth else _cumulative_sum
    walk = integral(series * np.cos(integral(series + k, interval)), interval)
    last, position = math.ceil(max_lag / interval - 1e-6), max_lag / interval
    squares = _windowed_displacements(walk, last)
    straight = np.interp(position, np.arange(last + 1), squares)
    final = interpolate(squares, position) if is_smooth else straight
    at_lags = np.append(squares[last + 1 - len(lags) : last], final)
    return lags, np.log1p(np.maximum(at_lags, 0)) / np.log(lags)


def is_resolved(series: Array, interval: float, k: float, *, roughly: bool = False) -> bool:
    """Whether the integrals of `original_curve` are good to about 1e-4, or `roughly` to 1e-2."""
    slack = 2 if roughly else 1
    if np.abs(series + k).max() * interval > slack:
        return False
    integrand = series * np.cos(cumulative_integral(series + k, interval))
    return max(roughness(integrand), roughness(standardised(series))) < (_JUMPY if roughly else 0.1)


def _cumulative_sum(series: Array, interval: float) -> Array:
    return np.append(0, np.cumsum(series[:-1])) * interval


def _windowed_displacements(walk: Array, last: int) -> Array:
    """The trapezoid mean of (walk[j + n] - walk[j])² over j <= N - 1 - last, for n <= last."""
    walk = walk - walk.mean()
    width = len(walk) - 1 - last
    size = fast_length(len(walk))
    spectrum = np.fft.rfft(walk, size)
    spectrum *= np.fft.rfft(walk[: width + 1], size).conj()
    cross = np.fft.irfft(spectrum, size)[: last + 1]
    change = np.square(walk[width + 1 :]) - np.square(walk[:last])
    squares = 2 * np.square(walk[: width + 1]).sum() + np.append(0, np.cumsum(change))
    ends = np.square(walk[: last + 1] - walk[0]) + np.square(walk[width:] - walk[width])
    return (squares - 2 * cross - ends / 2) / width
