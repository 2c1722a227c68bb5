"""Arithmetic on the expression graph.

A `Value` is an exact coefficient times a node. Coefficients float outwards and fold together, so
`x - y` and `2*(y - x)` share one subtraction. Nothing is ever expanded.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import nan

from hamgen.errors import ModelError
from hamgen.symbolic.graph.nodes import ONE, Node, rank

Number = int | float | Fraction
_UNIT = Fraction(1)
_EXACT_BITS = 256
_SAFE_BITS = 100


@dataclass(frozen=True, slots=True)
class Value:
    """`factor * node`."""

    factor: Fraction
    node: Node

    def __bool__(self) -> bool:
        return bool(self.factor)

    def __neg__(self) -> "Value":
        return Value(-self.factor, self.node)

    def __add__(self, other: "Value | Number") -> "Value":
        return total([self, other if isinstance(other, Value) else constant(other)])

    def __sub__(self, other: "Value | Number") -> "Value":
        return self + -other

    def __mul__(self, other: "Value | Number") -> "Value":
        other = other if isinstance(other, Value) else constant(other)
        if not (self and other):
            return ZERO
        return Value(_bounded(self.factor * other.factor), _product(self.node, other.node))

    def __pow__(self, exponent: Number) -> "Value":
        exponent = Fraction(exponent)
        if exponent == 0:
            return constant(1)
        if not self and exponent > 0:
            return ZERO
        # Taking a large factor out of a power could overflow where the power itself would not.
        bits = self.factor.numerator.bit_length() - self.factor.denominator.bit_length()
        size = (abs(bits) + 1) * abs(exponent)
        if self and exponent.denominator == 1 and (size <= _SAFE_BITS or abs(self.factor) == 1):
            return Value(_bounded(self.factor ** int(exponent)), raised(self.node, exponent))
        return of(raised(as_node(self), exponent))

    @property
    def depends(self) -> int:
        """What the value changes with, as the bits of `graph`."""
        return self.node.depends

    @property
    def is_constant(self) -> bool:
        """Whether it is a plain number."""
        return self.node == ONE


ZERO = Value(Fraction(0), ONE)
UNDEFINED = Value(_UNIT, Node("number", data=nan))


def to_float(number: Fraction) -> float:
    """The nearest double, or an error if there is none."""
    try:
        rounded = float(number)
    except OverflowError:
        rounded = 0.0
    if number and not rounded:
        raise ModelError(
            "a coefficient of the formula or its derivatives is outside the range of double "
            "precision (1e-308 to 1e308); choose units closer to the problem's scale"
        )
    return rounded


def _bounded(number: Fraction) -> Fraction:
    size = number.numerator.bit_length() + number.denominator.bit_length()
    return number if size < _EXACT_BITS else Fraction(to_float(number))


def constant(number: Number) -> Value:
    """A number as a value."""
    return Value(_bounded(Fraction(number)), ONE)


def of(node: Node) -> Value:
    """A node as a value."""
    return Value(_UNIT, node)


def variable(array: str, index: int = 0) -> Value:
    """An input: `x` state, `w` deviation, `par` parameter, `t` time, `h` step, `u` uncertainty."""
    return of(Node("input", data=(array, index)))


def as_node(value: Value) -> Node:
    """A node that equals `value`, factor included."""
    if value.factor == 1:
        return value.node
    parts = summands(value)
    return Node("sum", tuple(p.node for p in parts), tuple(p.factor for p in parts))


def summands(value: Value) -> list[Value]:
    """The terms of a sum, or the value alone."""
    node = value.node
    if node.op != "sum":
        return [value]
    return [
        Value(_bounded(value.factor * c), arg) for c, arg in zip(node.data, node.args, strict=True)
    ]


def total(values: Iterable[Value]) -> Value:
    """The sum, with like terms joined."""
    factors: dict[Node, Fraction] = {}
    for value in values:
        earlier = factors.get(value.node)
        factors[value.node] = value.factor if earlier is None else earlier + value.factor
    nodes = sorted((node for node, factor in factors.items() if factor), key=rank)
    if len(nodes) < 2:
        return Value(factors[nodes[0]], nodes[0]) if nodes else ZERO
    # A product with factor 1 costs one multiply-add, so prefer one as the term to divide by.
    lead = factors[min(nodes, key=lambda node: (node == ONE, not is_product(node)))]
    ratios = tuple(_bounded(factors[node] / lead) for node in nodes)
    return Value(lead, Node("sum", tuple(nodes), ratios))


def product(values: Iterable[Value]) -> Value:
    """The product, with the slowly changing factors grouped."""
    result = constant(1)
    for value in sorted(values, key=lambda value: rank(value.node)):
        result = result * value
    return result


def is_product(node: Node) -> bool:
    """Whether the node's last operation is a multiplication."""
    return node.op == "mul" or (node.op == "pow" and node.data > 1)


def _as_power(node: Node) -> tuple[Node, Fraction]:
    return (node.args[0], node.data) if node.op == "pow" else (node, _UNIT)


def _product(a: Node, b: Node) -> Node:
    if ONE in (a, b):
        return b if a == ONE else a
    (base_a, power_a), (base_b, power_b) = _as_power(a), _as_power(b)
    if (
        base_a == base_b
        and power_a * power_b > 0
        and 1 in (power_a.denominator, power_b.denominator)
    ):
        return raised(base_a, power_a + power_b)
    return Node("mul", tuple(sorted((a, b), key=rank)))


def raised(node: Node, exponent: Fraction) -> Node:
    """`node ** exponent`. A root of an even power becomes an absolute value, to show its kink."""
    if exponent == 0 or node == ONE:
        return ONE
    if exponent == 1:
        return node
    base, inner = _as_power(node)
    if inner != 1 and inner.denominator == 1:
        if exponent.denominator == 1:
            return raised(base, inner * exponent)
        if inner % 2 == 0:
            return raised(Node("abs", (base,)), inner * exponent)
    if node.op == "abs" and exponent % 2 == 0:
        return raised(node.args[0], exponent)
    if node.op == "cosh" and exponent < 0:  # its derivative would be 0 * inf in the tails
        return raised(Node("sech", node.args), -exponent)
    return Node("pow", (node,), exponent)


def call(name: str, *args: Value) -> Value:
    """A function of values."""
    return of(Node(name, tuple(as_node(arg) for arg in args)))


def absolute(value: Value) -> Value:
    """The absolute value."""
    node = value.node
    is_positive = node == ONE or node.op in ("abs", "exp") or _as_power(node)[1] % 2 == 0
    return Value(abs(value.factor), node if is_positive else Node("abs", (node,)))


def is_negative(value: Value) -> Node:
    """The condition `value < 0`."""
    if not value:
        return Node("negative", (ONE,))
    return Node("negative" if value.factor > 0 else "positive", (value.node,))


def is_undefined(node: Node) -> bool:
    """Whether it is what a Piecewise gives where none of its conditions holds."""
    return node == UNDEFINED.node


def select(condition: Node, yes: Value, no: Value) -> Value:
    """`yes` where the condition holds, else `no`. A NaN in the other branch does no harm."""
    if yes == no:
        return yes
    if condition.op == "not":
        return select(condition.args[0], no, yes)
    factor = yes.factor or no.factor
    branches = (
        branch.node if is_undefined(branch.node) else as_node(branch * (1 / factor))
        for branch in (yes, no)
    )
    return Value(factor, Node("select", (condition, *branches)))


def branches(value: Value) -> tuple[Node, Value, Value]:
    """The condition and the two branches of a selection."""
    condition, *nodes = value.node.args
    yes, no = (total(summands(of(node))) * value.factor for node in nodes)
    return condition, yes, no


def sign(value: Value) -> Value:
    """-1, 0 or 1."""
    return select(is_negative(value), constant(-1), select(is_negative(-value), constant(1), ZERO))


def near(*margins: Value) -> Node:
    """The condition that all are positive, for a choice between equal forms. It is no switch."""
    return Node("near", tuple(dict.fromkeys(map(as_node, margins))))


def is_mended(node: Node) -> bool:
    """Whether it chooses between a form for the neighbourhood of a place, and the plain form."""
    return node.op == "select" and node.args[0].op == "near"


def polynomial(condition: Node, z: Value, coefficients: Sequence[Value]) -> Value:
    """c0 + c1 z + ..., for use only where the condition holds. Elsewhere it may be skipped."""
    count = max((k + 1 for k, each in enumerate(coefficients) if each), default=0)
    if count < 2:
        return coefficients[0] if count else ZERO
    return of(Node("polynomial", (condition, *map(as_node, [z, *coefficients[:count]]))))
