"""Find where formulas may jump, and prove that they do not."""

from collections.abc import Sequence

from hamgen.symbolic.graph.algebra import ZERO, Value, constant, of, summands, total
from hamgen.symbolic.graph.derivatives import along
from hamgen.symbolic.graph.nodes import PARAMS, STATE, Node, holders, in_order
from hamgen.symbolic.graph.rebuilding import rebuilt

_SIDES = ("negative", "positive")
KINKS = (*_SIDES, "abs")


def is_continuous(values: Sequence[Value]) -> bool:
    """True if the values agree on both sides of each switch. False means only "not proved"."""
    nodes = in_order(value.node for value in values)
    moving = [node for node in nodes if node.depends & STATE]
    if any(node.op == "floor" for node in moving) or branch_cuts(values):
        return False
    for switch in {node.args[0] for node in moving if node.op in KINKS}:
        holding = holders(nodes, _on_surface(switch))
        affected = [value for value in values if value.node in holding]
        below, above = (_limit(affected, holding, switch, side) for side in _SIDES)
        if below is None or below != above:
            return False
    return True


def branch_cuts(values: Sequence[Value]) -> set[Node]:
    """The functions at whose zeros the values jump with an angle, as atan(y/x) does at x = 0."""
    nodes = in_order(value.node for value in values)
    cuts: set[Node] = set()
    for angle in nodes:
        if angle.op in ("atan", "atan2") and angle.depends & STATE:
            found = angle.args[:1] if angle.op == "atan2" else _odd_poles(angle)
            found = [cut for cut in found if cut.depends & STATE]
            if found and _shows_jump(values, nodes, angle):
                cuts.update(found)
    return cuts


def _odd_poles(root: Node) -> Sequence[Node]:
    powers = (node for node in in_order([root]) if node.op == "pow")
    return [node.args[0] for node in powers if node.data < 0 and node.data % 2 == 1]


def _shows_jump(values: Sequence[Value], nodes: list[Node], angle: Node) -> bool:
    """False if the angle occurs only as in cos(m * angle), where a jump is a whole turn."""
    exposed = {angle}
    for node in nodes:
        if exposed.isdisjoint(node.args):
            continue
        if node.op in ("sin", "cos"):
            (m,) = along([of(node.args[0])], [(of(angle), constant(1))])
            turns = m.factor if angle.op == "atan2" else m.factor / 2
            # A parameter in that place is taken to count arms or lobes.
            if m.depends == PARAMS or (m.is_constant and turns.denominator == 1):
                continue
        exposed.add(node)
    return any(value.node in exposed for value in values)


def _on_surface(switch: Node) -> dict[Node, Value]:
    """What is known where `switch` is 0: of a sum, also its last term."""
    *others, last = summands(of(switch))
    return {last.node: total(others) * (-1 / last.factor), switch: ZERO}


def _limit(values: list[Value], holding: set[Node], switch: Node, side: str) -> list[Value] | None:
    """The values as `switch` goes to 0 from one side; None if they may be 0/0 there."""
    limits = _on_surface(switch)
    for node in in_order([value.node for value in values], limits):
        args = [limits[arg] for arg in node.args]
        if node.op == "isnan":
            limits[node] = ZERO
        elif node not in holding:
            limits[node] = total(summands(of(node)))  # so that a branch of 0 is seen to be 0
        elif node.op in _SIDES and node.args[0] == switch:
            limits[node] = constant(node.op == side)
        elif node.op == "pow" and node.data < 0 and not args[0]:
            return None
        elif node.op == "sum":
            parts = (arg * factor for arg, factor in zip(args, node.data, strict=True))
            limits[node] = total(term for part in parts for term in summands(part))
        else:
            limits[node] = rebuilt(node, args)
    return [limits[value.node] * value.factor for value in values]
