"""Prove that a piecewise formula has no jumps."""

from collections.abc import Sequence

from hamgen.symbolic.algebra import ZERO, Value, constant, of
from hamgen.symbolic.graph import STATE, Node, holders, in_order
from hamgen.symbolic.rewriting import rebuilt


def is_continuous(values: Sequence[Value]) -> bool:
    """True if the values agree on both sides of each switch. False means only "not proved"."""
    nodes = in_order(value.node for value in values)
    moving = [node for node in nodes if node.depends & STATE]
    if any(node.op == "floor" for node in moving):
        return False
    for switch in {node.args[0] for node in moving if node.op in ("negative", "positive")}:
        holding = holders(nodes, [switch])
        affected = [value for value in values if value.node in holding]
        below, above = (
            _limit(affected, holding, switch, side) for side in ("negative", "positive")
        )
        if below != above:
            return False
    return True


def _limit(values: list[Value], holding: set[Node], switch: Node, side: str) -> list[Value]:
    """The values as `switch` goes to 0 from one side."""
    limits = {switch: ZERO}
    for node in in_order([value.node for value in values], limits):
        args = [limits[arg] for arg in node.args]
        if node not in holding:
            limits[node] = of(node)
        elif node.op in ("negative", "positive") and node.args[0] == switch:
            limits[node] = constant(node.op == side)
        else:
            limits[node] = rebuilt(node, args)
    return [limits[value.node] * value.factor for value in values]
