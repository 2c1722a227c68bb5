"""A table's spline as a polynomial for each cell, laid out for templates/special/spline.h."""

from collections.abc import Sequence
from functools import cached_property
from hashlib import blake2b
from math import perm

import numpy as np

from hamgen import arrays
from hamgen.checks import Array
from hamgen.symbolic.tables.axis import Axis
from hamgen.symbolic.tables.fitting import paces, polynomials, thinned


class Spline:
    """The interpolating spline of checked data. As text it is its name in C."""

    def __init__(self, axes: Sequence[Axis], values: Array, degree: int) -> None:
        self.degrees = tuple(
            degree if axis.outside == "periodic" else min(degree, axis.cells) for axis in axes
        )
        digest = blake2b(
            repr([values.shape, degree, [a.outside for a in axes]]).encode(), digest_size=16
        )
        for each in (values, *(axis.knots for axis in axes)):
            digest.update(each.astype("<f8").tobytes())
        self.digest = digest.hexdigest()

        axes = list(axes)
        for i, own in enumerate(self.degrees):
            axes[i], values = thinned(axes[i], own, values, i)
        self.axes = tuple(axes)

        # The cells' polynomials, by (cell of each axis..., power of each axis...).
        coefficients = values
        for i, (axis, own) in enumerate(zip(axes, self.degrees, strict=True)):
            coefficients = polynomials(axis, own, coefficients, i)
        parts = [coefficients.ravel()]
        self.paces = [paces(axis, values, i) for i, axis in enumerate(axes)]
        for axis, own_paces in zip(axes, self.paces, strict=True):
            parts += [axis.knots, own_paces, np.empty(0) if axis.is_even else axis.guide.cells]
        self.numbers = np.concatenate(parts)
        self.numbers.flags.writeable = False
        self.starts = np.cumsum([len(part) for part in parts])[:-1].reshape(-1, 3).tolist()
        self._coefficients = self.numbers[: coefficients.size].reshape(coefficients.shape)
        self.array_name = arrays.register(self, self.digest)

    def __str__(self) -> str:
        return f"table_{self.digest}"

    @cached_property
    def has_features(self) -> list[bool]:
        """For each axis, whether there is anything so narrow that a step could miss it."""
        pairs = zip(self.axes, self.paces, strict=True)
        return [bool(own.max() * (axis.last - axis.first) > 12) for axis, own in pairs]

    def at(self, counts: Sequence[int], points: Sequence[Array]) -> Array:
        """A derivative, with the end cells continued outwards unless an axis fails or wraps."""
        cells, offsets = [], []
        for axis, x in zip(self.axes, points, strict=True):
            place = axis.place_of(x)
            cells.append(np.searchsorted(axis.places[1:-1], place, side="right"))
            offsets.append(place - axis.places[cells[-1]])
        result = self._coefficients[tuple(cells)]
        for axis, count, offset in reversed(list(zip(self.axes, counts, offsets, strict=True))):
            u = offset.reshape(offset.shape + (1,) * (result.ndim - 1 - offset.ndim))
            total = 0 * u + np.zeros(result.shape[:-1])
            for power in reversed(range(count, result.shape[-1])):
                total = total * u + perm(power, count) * result[..., power]
            result = total * axis.scale**count
        return result
