"""The knots along one axis of a table, and how C finds a point's cell in a few operations."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hamgen.checks import Array

_BUCKETS_A_KNOT = 4


class Guide(NamedTuple):
    """The bits of x + offset, shifted, less `base`, number a bucket of x.

    With a large offset the buckets are even, and with a small one they grow geometrically.
    """

    offset: float
    shift: int
    base: int
    depth: int  # how many bisections then find the cell
    cells: Array  # the first cell of each bucket


@dataclass(frozen=True, eq=False)
class Axis:
    """Rising knots, and what happens beyond them."""

    knots: Array
    outside: str | float

    @property
    def first(self) -> float:
        """The lowest knot."""
        return float(self.knots[0])

    @property
    def last(self) -> float:
        """The highest knot."""
        return float(self.knots[-1])

    @property
    def cells(self) -> int:
        """How many intervals there are."""
        return len(self.knots) - 1

    @property
    def slack(self) -> float:
        """A run that ends on the last knot may pass it by a few roundings."""
        return 2.0**-48 * max(abs(self.first), abs(self.last))

    @cached_property
    def is_even(self) -> bool:
        """Whether the knots are evenly spaced, to rounding."""
        gaps = self.knots - np.linspace(self.first, self.last, len(self.knots))
        return bool(abs(gaps).max() <= min(self.slack / 8, 1e-9 * np.diff(self.knots).min()))

    @property
    def scale(self) -> float:
        """The derivative of the `places` by x."""
        return self.cells / (self.last - self.first) if self.is_even else 1.0

    @property
    def places(self) -> Array:
        """The knots in the spline's own coordinate, which for even ones counts the cells."""
        return np.arange(len(self.knots), dtype=float) if self.is_even else self.knots

    def place_of(self, x: Array) -> Array:
        """The spline's coordinate; NaN where the table fails."""
        span = self.last - self.first
        if self.outside == "periodic":
            x = x - np.floor((x - self.first) / span) * span
        elif self.outside == "fail":
            x = np.where((x >= self.first - self.slack) & (x <= self.last + self.slack), x, np.nan)
        return (x - self.first) * self.scale if self.is_even else x

    @cached_property
    def guide(self) -> Guide:
        """For uneven knots, the buckets that hold the fewest."""
        span, closest = self.last - self.first, np.diff(self.knots).min()
        starts = span * 4.0 ** -np.arange(0, 2 + np.log2(span / closest) // 2)
        guides = (self._guide(start - self.first) for start in starts)
        return min((each for each in guides if each), key=lambda each: each.depth)

    def _guide(self, offset: float) -> Guide | None:
        if self.first + offset <= 0:  # lost to rounding
            return None
        bits = (self.knots + offset).view(np.int64)
        shift = (int(bits[-1] - bits[0]) // (_BUCKETS_A_KNOT * len(bits))).bit_length()
        buckets = (bits >> shift) - (bits[0] >> shift)
        counts = np.bincount(buckets[1:-1], minlength=buckets[-1] + 1)
        cells = (np.cumsum(counts) - counts).astype(float)
        return Guide(
            float(offset), shift, int(bits[0] >> shift), int(counts.max()).bit_length(), cells
        )
