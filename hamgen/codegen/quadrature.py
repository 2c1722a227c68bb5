"""The integrals that one loop over the nodes of a quadrature rule computes together."""

from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from hashlib import blake2b

import numpy as np
from numpy.polynomial import legendre

from hamgen.symbolic.graph.algebra import ZERO, Value, constant, near, select
from hamgen.symbolic.graph.derivatives import Differentiator
from hamgen.symbolic.graph.integrals import SINCE_START, Integrand
from hamgen.symbolic.graph.nodes import Node, in_order

LOBATTO_SIZES = (18, 26, 42)
_FAR = 100


@dataclass(frozen=True)
class Quadrature:
    """An integrand's derivatives, which share most of their work."""

    integrands: tuple[Integrand, ...]

    def __repr__(self) -> str:
        return self.name

    @cached_property
    def name(self) -> str:
        """The name of its operation in C."""
        return "quadrature_" + blake2b(repr(self.integrands).encode(), digest_size=6).hexdigest()

    @property
    def is_unbounded(self) -> bool:
        """Whether the range is (0, ∞)."""
        return self.integrands[0].is_unbounded

    @property
    def values(self) -> list[Value]:
        """The integrands on the graph."""
        values = [worked_out(each) for each in self.integrands]
        if not self.is_unbounded:
            return values
        # Far out, exp(-cosh(u)) cosh(u) is 0 times infinity. If more than 0 is lost by taking
        # that as 0, the integrand jumps and the rules disagree.
        is_far = near(SINCE_START - _FAR)
        return [select(Node("and", (is_far, Node("isnan", (v.node,)))), ZERO, v) for v in values]


@lru_cache(maxsize=1024)
def worked_out(integrand: Integrand) -> Value:
    """The integrand, with its derivatives taken."""
    value = integrand.body
    inputs = [n for n in in_order([value.node]) if n.op == "input" and n.data[0] == "x"]
    gradient = Differentiator({x: {x.data[1]: constant(1)} for x in inputs}).gradient
    for index in integrand.by:
        value = gradient(value).get(index, ZERO)
    return value


@cache
def lobatto_half(size: int) -> list[tuple[float, float]]:
    """The nodes in [0, 1/2) of the Gauss-Lobatto rule on (0, 1), with their weights."""
    polynomial = legendre.Legendre.basis(size - 1)
    slope, bend = polynomial.deriv(), polynomial.deriv(2)
    x = -np.cos(np.pi * (np.arange(1, size // 2) + 0.25) / (size - 0.5))
    for _ in range(8):
        x = x - slope(x) / bend(x)
    x = np.r_[-1, x]
    weights = 1 / (size * (size - 1) * polynomial(x) ** 2)
    return list(zip(((1 + x) / 2).tolist(), weights.tolist(), strict=True))
