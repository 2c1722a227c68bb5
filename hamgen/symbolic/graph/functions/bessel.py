"""Bessel functions of real order."""

from functools import partial

from hamgen.symbolic.graph.algebra import Value
from hamgen.symbolic.graph.functions.function import (
    NOT_NEGATIVE,
    Course,
    Function,
    flattened,
    included,
    levelling,
    monotonic,
)

_bessel = partial(Function, source=included("special/bessel.h"), orders=1)


def _beside(function: Function, order: Value, x: Value, parity: int, sign: int) -> Value:
    """Half of (the function one order down + sign * one order up). Nothing divides by x."""
    below = flattened(order - 1)
    if below.is_constant and below.factor == -1:
        return function(-below, x) * ((parity + sign) / 2)
    return (function(below, x) + function(order + 1, x) * sign) * 0.5


_J: Function = _bessel("besselj", lambda f, n, x: [_beside(_J, n, x, -1, -1)])
_Y: Function = _bessel(
    "bessely", lambda f, n, x: [_beside(_Y, n, x, -1, -1)], course=Course(NOT_NEGATIVE)
)
_I: Function = _bessel(
    "besseli",
    lambda f, n, x: [_beside(_I, n, x, 1, 1)],
    course=Course(turns=(0, "v[0] < 0.0 ? 1.0 - v[0] : 0.0")),
)
_K: Function = _bessel(
    "besselk", lambda f, n, x: [-_beside(_K, n, x, 1, 1)], course=monotonic(0), features=levelling
)

FUNCTIONS = [_J, _Y, _I, _K]
