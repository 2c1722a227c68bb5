"""Division that cancels its divisor, so that the quotient has a value where the divisor is 0."""

from fractions import Fraction

from hamgen.symbolic.graph.algebra import (
    Value,
    branches,
    constant,
    is_undefined,
    of,
    raised,
    select,
    summands,
    total,
)
from hamgen.symbolic.graph.nodes import ONE, Node, in_order


def divided(value: Value, divisor: Value) -> Value:
    """`value / divisor`. Each term loses the factors of the divisor that it evidently has."""
    value = value * (1 / divisor.factor)
    for factor in _factors(divisor.node):
        quotients = _quotients(value.node, factor)
        parts = [value] if value.node in quotients else summands(value)
        value = total(
            quotients[part.node] * part.factor
            if part.node in quotients
            else part * of(factor) ** -1
            for part in parts
        )
    return value


def _factors(node: Node) -> list[Node]:
    if node.op == "mul":
        return [factor for arg in node.args for factor in _factors(arg)]
    if node.op == "pow" and node.data > 0 and node.data.denominator == 1:
        return _factors(node.args[0]) * int(node.data)
    return [] if node == ONE else [node]


def _quotients(root: Node, factor: Node) -> dict[Node, Value]:
    """The quotient of each node under `root` that is a multiple of `factor`."""
    found = {factor: constant(1)}
    for node in in_order([root], found):
        if node.op == "mul":
            first, second = node.args if node.args[0] in found else node.args[::-1]
            if first in found:
                found[node] = found[first] * of(second)
        elif node.op == "pow" and node.data >= 1 and node.args[0] in found:
            found[node] = found[node.args[0]] * of(raised(node.args[0], node.data - Fraction(1)))
        elif node.op == "sum" and (quotient := _of_sum(of(node), found)) is not None:
            found[node] = quotient
        elif node.op == "select":
            condition, *sides = branches(of(node))
            yes, no = (_of_sum(side, found) for side in sides)
            if yes is not None and no is not None:
                found[node] = select(condition, yes, no)
    return found


def _of_sum(value: Value, found: dict[Node, Value]) -> Value | None:
    if not value or is_undefined(value.node):
        return value
    parts = [value] if value.node in found else summands(value)
    if all(part.node in found for part in parts):
        return total(found[part.node] * part.factor for part in parts)
    return None
