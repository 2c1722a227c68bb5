"""The terms and the degree of a value on the expression graph."""

from collections.abc import Container, Iterator
from math import inf

from hamgen.symbolic.graph.algebra import Value, of, product, summands
from hamgen.symbolic.graph.nodes import ONE, STATE, TIME, Node, in_order

MOVING = STATE | TIME


def terms(value: Value) -> list[Value]:
    """Flatten sums, also under a constant factor such as a mass."""
    node = value.node
    if node.depends & MOVING:
        if node.op == "sum":
            return [term for part in summands(value) for term in terms(part)]
        if node.op == "mul" and not node.args[0].depends & MOVING:
            factor = Value(value.factor, node.args[0])
            return [factor * term for term in terms(of(node.args[1]))]
    return [value]


def factors(node: Node) -> Iterator[tuple[Node, int]]:
    """Flatten products and whole powers, into bases and their exponents."""
    pending = [(node, 1)]
    while pending:
        node, k = pending.pop()
        if node.op == "mul":
            pending += [(arg, k) for arg in node.args]
        elif node.op == "pow" and node.data.denominator == 1:
            pending.append((node.args[0], k * int(node.data)))
        else:
            yield node, k


def split_off_constants(value: Value) -> tuple[Value, Node]:
    """A factor that is constant along an orbit, and the node that it multiplies."""
    weights, node = [Value(value.factor, ONE)], value.node
    while node.depends & MOVING:
        if node.op == "mul" and not node.args[0].depends & MOVING:
            weights.append(of(node.args[0]))
        elif node.op == "sum" and len(node.args) == 1:
            weights.append(Value(node.data[0], ONE))
        else:
            break
        node = node.args[-1]
    return product(weights), node


def degree(root: Node, unknowns: Container[Node]) -> float:
    """The degree as a polynomial in some inputs; infinite if it is none."""
    degrees: dict[Node, float] = {}
    for node in in_order([root]):
        inner = [degrees[arg] for arg in node.args]
        if not any(inner):
            degrees[node] = node in unknowns
        elif node.op == "sum" or (node.op == "select" and not inner[0]):
            degrees[node] = max(inner)
        elif node.op == "mul":
            degrees[node] = sum(inner)
        elif node.op == "pow" and node.data.denominator == 1 and node.data > 0:
            degrees[node] = inner[0] * int(node.data)
        else:
            degrees[node] = inf
    return degrees[root]
