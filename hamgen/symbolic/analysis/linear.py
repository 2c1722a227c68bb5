"""The flow of a linear system with constant coefficients, as a sparse matrix exponential."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from hamgen.symbolic.graph.algebra import ZERO, Value, as_node, constant, of, total
from hamgen.symbolic.graph.derivatives import Gradient
from hamgen.symbolic.graph.nodes import STATE, Node, in_order
from hamgen.symbolic.graph.rebuilding import rebuilt

# Exact to rounding for a turn of up to a radian. Step control sees the error of any longer one.
_TERMS = 18
_MOST_ENTRIES_A_ROW = 12


def has_sparse_exponential(rows: Sequence[Gradient]) -> bool:
    """Whether each variable is coupled, directly or not, to only a few others."""
    for row in rows:
        reached, frontier = set(row), list(row)
        while frontier:
            new = rows[frontier.pop()].keys() - reached
            reached |= new
            frontier += new
            if len(reached) > _MOST_ENTRIES_A_ROW:
                return False
    return True


def at_origin(values: Sequence[Value]) -> list[Value]:
    """The values where the state is 0."""
    found: dict[Node, Value] = {}
    for node in in_order(value.node for value in values):
        if not node.depends & STATE:
            found[node] = of(node)
        else:
            found[node] = rebuilt(node, [found[arg] for arg in node.args]) if node.args else ZERO
    return [found[value.node] * value.factor for value in values]


def commute(a: Sequence[Gradient], b: Sequence[Gradient]) -> bool:
    """Whether the two matrices can be seen to commute."""
    one = Fraction(1)
    return [_row_times(row, b, one) for row in a] == [_row_times(row, a, one) for row in b]


def increments(rows: Sequence[Gradient], step: Value) -> list[Gradient]:
    """exp(step * matrix) - 1, which keeps more digits than the exponential itself."""
    scaled = [{j: _sealed(entry * step) for j, entry in row.items()} for row in rows]
    result: list[Gradient] = [{} for _ in rows]
    for order in range(_TERMS, 0, -1):
        inner = [row | {i: constant(1) + row.get(i, 0)} for i, row in enumerate(result)]
        result = [_row_times(row, inner, Fraction(1, order)) for row in scaled]
    return [{j: _sealed(entry) for j, entry in row.items()} for row in result]


def _sealed(value: Value) -> Value:
    """Keep a coefficient with its step, since its powers alone could overflow."""
    return of(as_node(value)) if value.factor > 0 else -of(as_node(-value))


def _row_times(row: Gradient, matrix: Sequence[Gradient], factor: Fraction) -> Gradient:
    parts = defaultdict(list)
    for inner, weight in row.items():
        for j, entry in matrix[inner].items():
            parts[j].append(weight * entry * factor)
    return {j: entry for j in sorted(parts) if (entry := total(parts[j]))}
