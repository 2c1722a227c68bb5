"""A definite integral as an operation of the graph.

The node's arguments are parts of the integrand that do not hold the variable of integration.
Its data is the rest of the integrand, in which `variable("x", i)` is argument i.
"""

from collections import Counter
from dataclasses import dataclass, replace

from hamgen.symbolic.graph.algebra import (
    ZERO,
    Value,
    branches,
    constant,
    near,
    of,
    product,
    select,
    variable,
)
from hamgen.symbolic.graph.nodes import ONE, Node, holders, in_order, rank
from hamgen.symbolic.graph.rebuilding import substitute
from hamgen.symbolic.graph.structure import MOVING, factors

# How far the variable is from the start of its range, and from the end if that is at 1.
# As for a deviation vector, what does not hold these is computed before the loop.
SINCE_START, UNTIL_END = variable("w", 0), variable("w", 1)
_CONDITIONS = ("negative", "positive", "isnan", "and", "or", "not", "near", "exceeds")


@dataclass(frozen=True)
class Integrand:
    """`body`, differentiated by the arguments listed in `by`, over (0, 1) or over (0, ∞)."""

    body: Value
    is_unbounded: bool
    by: tuple[int, ...] = ()

    def __repr__(self) -> str:
        return repr((self.body.factor, self.body.node.digest, self.is_unbounded, self.by))


def integral(integrand: Value, since: Node, until: Node, *, is_unbounded: bool) -> Value:
    """Over all values of `since`, where `until` is 1 less that."""
    inside = holders(in_order([integrand.node]), [since, until])
    parts = [(of(base) ** k, base in inside) for base, k in factors(integrand.node)]
    body = product(part for part, is_inside in parts if is_inside)
    outside = product(part for part, is_inside in parts if not is_inside) * integrand.factor
    if body.node.op == "select" and body.node.args[0] not in inside:
        condition, *sides = branches(body)
        if not all(sides):  # a rule would search long for anything but zeros
            yes, no = (integral(each, since, until, is_unbounded=is_unbounded) for each in sides)
            return outside * select(condition, yes, no)
    if not outside:
        return ZERO
    inside = holders(in_order([body.node]), [since, until])
    inner = in_order([body.node], children=lambda node: node.args if node in inside else ())
    given, shown = _independent([node for node in inner if node not in inside and node.depends])
    names = {since: SINCE_START, until: UNTIL_END}
    for i, node in enumerate(given):
        names[node] = of(near(variable("x", i))) if node.op in _CONDITIONS else variable("x", i)
    args = [select(n, constant(1), ZERO).node if n.op in _CONDITIONS else n for n in given + shown]
    (body,) = substitute([body], names)
    return outside * of(Node("integral", tuple(args) or (ONE,), Integrand(body, is_unbounded)))


def _independent(nodes: list[Node]) -> tuple[list[Node], list[Node]]:
    """Nodes from which these follow, no two of which move with the same variable.

    Forms of an integrand that are equal for the arguments x and x² differ if one moves alone, so
    its derivative by one would jump. The second list has the functions that are thus taken inside.
    They stay arguments, as conditions do, so that the engine still finds their kinks and bumps.
    """
    variables: dict[Node, frozenset[Node]] = {}
    for node in in_order(nodes):
        is_variable = node.op == "input" and node.depends & MOVING
        inherited = () if node.op in _CONDITIONS else (variables[arg] for arg in node.args)
        variables[node] = frozenset([node] if is_variable else []).union(*inherited)
    given, shown = set(nodes), list[Node]()
    while True:
        uses = Counter(x for node in given for x in variables[node])
        sharing = [node for node in given if any(uses[x] > 1 for x in variables[node])]
        if not sharing:
            return sorted(given, key=rank), shown
        deepest = max(sharing, key=lambda node: (node.depth, node.digest))
        given = given - {deepest} | {arg for arg in deepest.args if arg.depends}
        shown += [deepest] * (deepest.op not in ("sum", "mul", "pow", "select", "polynomial"))


def integral_partials(node: Node) -> list[Value]:
    """The derivative by each argument, taken under the integral sign."""
    used = set(in_order([node.data.body.node]))
    return [
        of(Node("integral", node.args, replace(node.data, by=tuple(sorted((*node.data.by, i))))))
        if variable("x", i).node in used
        else ZERO
        for i in range(len(node.args))
    ]
