"""Fit a table's spline along one axis, and find how narrow its features are."""

from math import factorial
from typing import Any

import numpy as np

from hamgen.checks import Array
from hamgen.symbolic.tables.axis import Axis

_FEWEST_THINNED_CELLS = 128
_ROUNDING = 2.0**-49  # of a value, and of the place of its knot


def _spline(axis: Axis, degree: int, values: Array, along: int) -> Any:
    from scipy.interpolate import make_interp_spline

    ends = "periodic" if axis.outside == "periodic" else None
    return make_interp_spline(axis.places, values, degree, bc_type=ends, axis=along)


def polynomials(axis: Axis, degree: int, values: Array, along: int) -> Array:
    """The knots' axis becomes that of the cells, and a last axis is added for the powers."""
    spline, starts = _spline(axis, degree, values, along), axis.places[:-1]
    powers = [spline(starts, power) / factorial(power) for power in range(1, degree + 1)]
    return np.stack([np.delete(values, -1, along), *powers], axis=-1)


def thinned(axis: Axis, degree: int, values: Array, along: int) -> tuple[Axis, Array]:
    """Fewer knots, if their spline meets all the values to rounding.

    Further knots would add nothing but the values' rounding, divided by the gaps, to the slopes.
    At a tight tolerance a run would then follow that noise from cell to cell.
    """
    best, cells = (axis, values), axis.cells // 2
    if cells < _FEWEST_THINNED_CELLS:
        return best
    data = np.moveaxis(values, along, -1)
    whole = _spline(axis, degree, data, -1)
    sizes = abs(data) + abs(whole(axis.places, 1)) * axis.scale * abs(axis.knots)
    while cells >= _FEWEST_THINNED_CELLS:
        places = np.linspace(0, axis.cells, cells + 1)
        chosen = places.round().astype(int)
        knots = (
            np.linspace(axis.first, axis.last, cells + 1) if axis.is_even else axis.knots[chosen]
        )
        fewer, kept = Axis(knots, axis.outside), data[..., chosen]
        if axis.is_even:
            kept[..., 1:-1] = whole(axis.place_of(knots[1:-1]))
        misses = abs(_spline(fewer, degree, kept, -1)(fewer.place_of(axis.knots)) - data)
        worst, size = (np.maximum.reduceat(each, chosen[:-1], -1) for each in (misses, sizes))
        if not (worst <= _ROUNDING * size).all():
            break
        best, cells = (fewer, np.moveaxis(kept, -1, along)), cells // 2
    return best


def paces(axis: Axis, values: Array, along: int) -> Array:
    """For each cell, 1 / (the width of the nearest feature + a twelfth of the way to it).

    A width is the length over which the second or the fourth derivative would span the values.
    """
    x, n = axis.knots, len(axis.knots)
    spread = np.ptp(values)
    differences = np.moveaxis(values, along, -1).reshape(-1, n) / (spread or 1.0)
    widths = np.full(axis.cells, 1e3 * (axis.last - axis.first))
    for order in range(1, min(4, axis.cells) + 1):
        differences = order * np.diff(differences) / (x[order:] - x[:-order])
        if order % 2 == 0:
            with np.errstate(divide="ignore"):
                own = abs(differences).max(axis=0) ** (-1 / order)
            widths = np.minimum(widths, np.pad(own, (order // 2, order // 2 - 1), mode="edge"))
    way = (x[:-1] - x[0]) / 12
    if axis.outside == "periodic":
        turn = (axis.last - axis.first) / 12
        widths, way = np.tile(widths, 3), np.concatenate([way - turn, way, way + turn])
    ahead = np.minimum.accumulate((widths + way)[::-1])[::-1] - way
    behind = np.minimum.accumulate(widths - way) + way
    reach = np.maximum(np.minimum(ahead, behind), widths.min())
    return 1 / reach.reshape(-1, axis.cells)[len(reach) // axis.cells // 2]
