"""Equal ways to move a deviation vector, and the cheapest of them for a given model."""

from collections.abc import Iterable, Iterator, Sequence

from hamgen.codegen.instructions import cost, select_instructions
from hamgen.codegen.scaling import rescaled
from hamgen.symbolic.analysis.dynamics import Dynamics
from hamgen.symbolic.graph.algebra import Value, total
from hamgen.symbolic.graph.derivatives import Gradient
from hamgen.symbolic.graph.nodes import ALONG_ORBIT, VECTOR, Node, in_order

_MOST_ENTRIES_A_ROW = 12
_USUAL_VECTORS = 2


def products(rows: Iterable[Gradient], vector: Sequence[Value]) -> list[Value]:
    """A sparse matrix times a vector."""
    return [total(entry * vector[j] for j, entry in row.items()) for row in rows]


def tangents(dynamics: Dynamics, rates: list[Value], step: Value) -> Iterator[list[Value]]:
    """step * J * w by the chain rule, and by the entries of J if it has few."""
    yield [step * value for value in dynamics.tangent(rates)]
    if sum(len(dynamics.gradient(rate)) for rate in rates[-2:]) <= 2 * _MOST_ENTRIES_A_ROW:
        yield [step * value for value in products(dynamics.jacobian(rates), dynamics.w)]


def cheapest(state: Sequence[Value], forms: Iterable[Sequence[Value]]) -> list[Node]:
    """The instructions for the state's values, then for the best form of a vector's."""
    candidates = (
        select_instructions(values)
        for form in forms
        for values in (rescaled(state, form), [*state, *form])
    )
    return min(candidates, key=price)


def price(roots: Iterable[Node]) -> float:
    """Rough cycles for each use. What does not move with the orbit is computed in advance."""
    moving = (node for node in in_order(roots) if node.depends & ALONG_ORBIT)
    return sum(cost(node) * (_USUAL_VECTORS if node.depends & VECTOR else 1) for node in moving)
