"""The coefficients of a series: sums of exact numbers times powers of nodes.

Unlike the graph, they are multiplied out, so that a coefficient that is 0 is seen to be 0.
"""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction

from hamgen.symbolic.graph.algebra import (
    Number,
    Value,
    constant,
    is_negative,
    of,
    product,
    select,
    total,
)
from hamgen.symbolic.graph.nodes import ONE, Node
from hamgen.symbolic.graph.structure import MOVING, factors

Monomial = frozenset[tuple[Node, int]]
Coefficient = dict[Monomial, Fraction]
PLAIN: Monomial = frozenset()

# Users write 0.1*V + 4 for (V + 40)/10. What cancels to a few roundings was meant to cancel.
_ROUNDING = Fraction(1, 2**48)
_BITS = 96


def number(value: Number) -> Coefficient:
    """A number as a coefficient."""
    return {PLAIN: Fraction(value)} if value else {}


def as_number(coefficient: Coefficient) -> Fraction | None:
    """The number that the coefficient is, if it holds no node."""
    return coefficient.get(PLAIN, Fraction(0)) if coefficient.keys() <= {PLAIN} else None


def side_of(node: Node) -> Node:
    """A factor for monomials that is -1 where the node is negative, and otherwise 1."""
    return Node("side", (node,))


def from_value(value: Value) -> Coefficient:
    """The value as one term. A sum stays whole, since its powers would lose digits if expanded."""
    size, powers = value.factor, []
    for node, exponent in factors(value.node):
        if node.op == "sum" and len(node.args) == 1 and not node.data[0] and exponent > 0:
            return {}
        if node.op == "sum" and len(node.args) == 1 and node.data[0]:
            ((inner, scale),) = from_value(Value(node.data[0], node.args[0])).items()
            size *= scale**exponent
            powers += [(base, k * exponent) for base, k in inner]
        elif node != ONE:
            powers.append((node, exponent))
    return {monomial(powers): size} if size else {}


def to_value(coefficient: Coefficient) -> Value:
    """The coefficient on the graph."""
    return total(
        product(_factor(node) ** k for node, k in powers) * size
        for powers, size in coefficient.items()
    )


def _factor(node: Node) -> Value:
    if node.op == "side":
        return select(is_negative(of(node.args[0])), constant(-1), constant(1))
    return of(node)


def monomial(powers: Iterable[tuple[Node, int]]) -> Monomial:
    """The product of powers of nodes."""
    exponents: dict[Node, int] = defaultdict(int)
    for node, k in powers:
        exponents[node] += k
    reduced = ((node, k % 2 if node.op == "side" else k) for node, k in exponents.items())
    return frozenset(pair for pair in reduced if pair[1])


def is_moving(coefficient: Coefficient) -> bool:
    """Whether it changes along an orbit, other than by its sign."""
    nodes = (node for powers in coefficient for node, _ in powers)
    return any(node.depends & MOVING and node.op != "side" for node in nodes)


def dot(pairs: Iterable[tuple[Coefficient, Coefficient]]) -> Coefficient:
    """The sum of the products of the pairs."""
    terms: dict[Monomial, list[Fraction]] = defaultdict(list)
    for left, right in pairs:
        for a, m in left.items():
            for b, n in right.items():
                terms[monomial([*a, *b]) if a and b else a or b].append(m * n)
    sums = ((powers, sum(sizes[1:], sizes[0]), sizes) for powers, sizes in terms.items())
    return {
        powers: _shortened(size)
        for powers, size, sizes in sums
        if len(sizes) == 1 or abs(size) > _ROUNDING * max(map(abs, sizes))
    }


def times(left: Coefficient, right: Coefficient | Number) -> Coefficient:
    """The product."""
    return dot([(left, right if isinstance(right, dict) else number(right))])


def plus(*terms: Coefficient) -> Coefficient:
    """The sum."""
    return dot((term, number(1)) for term in terms)


def whole_power(base: Coefficient, exponent: int) -> Coefficient:
    """The power of a coefficient that is not 0."""
    ((powers, size),) = (base if len(base) == 1 else sealed(base)).items()
    return {monomial((node, k * exponent) for node, k in powers): _shortened(size**exponent)}


def sealed(coefficient: Coefficient) -> Coefficient:
    """The same as one term, which keeps later products short."""
    return from_value(to_value(coefficient))


def _shortened(size: Fraction) -> Fraction:
    """With no more digits than matter, and with any exponent."""
    above, below = size.numerator.bit_length(), size.denominator.bit_length()
    if min(above, below) <= 2 * _BITS:
        return size
    unit = Fraction(2) ** (above - below - _BITS)
    return round(size / unit) * unit
