"""The lower incomplete gamma function of a shape that is known when the C is written.

Two polynomials then stand for the loops of templates/special/incomplete_gamma.h, and take a
fraction of their time. Both multiply the density x^(a − 1) exp(−x), which is a node already.
"""

from functools import lru_cache

import mpmath as mp

from hamgen.symbolic.graph.nodes import Node

_SHAPES = (0.01, 2.0)  # those that the polynomials serve, to a few roundings
BORDER = 5.0
_FADED = 48  # from here on the density is lost in rounding
_SERIES_TERMS = 34
_TAIL_TERMS = 16


def serves(shape: Node) -> bool:
    """Whether this instruction is a number that the polynomials are good for."""
    return shape.op == "number" and _SHAPES[0] <= shape.data <= _SHAPES[1]


@lru_cache(maxsize=64)
def series(a: float) -> tuple[float, ...]:
    """Below the border, lowergamma is x times the density times this polynomial in x."""
    with mp.workdps(30):
        return tuple(float(1 / mp.rf(a, k + 1)) for k in range(_SERIES_TERMS))


@lru_cache(maxsize=64)
def tail(a: float) -> tuple[float, ...]:
    """Above it, uppergamma is the density times this polynomial in 1/x."""

    def scaled(w: mp.mpf) -> mp.mpf:
        return mp.gammainc(a, 1 / w) * mp.exp(1 / w) * w ** (mp.mpf(a) - 1)

    with mp.workdps(40):
        fit = mp.chebyfit(scaled, [mp.mpf(1) / _FADED, 1 / mp.mpf(BORDER)], _TAIL_TERMS)
        return tuple(map(float, reversed(fit)))
