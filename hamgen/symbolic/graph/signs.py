"""What can be seen of the sign of a node."""

from hamgen.symbolic.graph.algebra import of, summands
from hamgen.symbolic.graph.nodes import ONE, Node
from hamgen.symbolic.graph.structure import MOVING, split_off_constants

_POSITIVE = ("exp", "cosh", "sech")


def is_never_negative(node: Node, *, usually: bool = False) -> bool:
    """With `usually`, what depends on parameters alone counts as positive, as a mass does."""
    pending, seen = [node], set()
    while pending:
        if (node := pending.pop()) in seen or (usually and not node.depends & MOVING):
            continue
        seen.add(node)
        if node.op == "pow" and node.data % 2 != 1:
            continue
        if node.op in ("mul", "pow") or (node.op == "sum" and min(node.data) > 0):
            pending += node.args
        elif node != ONE and node.op not in ("abs", "power", *_POSITIVE):
            return False
    return True


def may_vanish(node: Node) -> bool:
    """False for b² + r² and a + r, whose parameters are taken to be positive."""
    if not node.depends & MOVING or node.op in _POSITIVE:
        return False
    if node.op in ("pow", "power"):
        return (node.op == "power" or node.data > 0) and may_vanish(node.args[0])
    if node.op == "sum" and is_never_negative(node, usually=True):
        return all(map(may_vanish, node.args))
    return node.op != "mul" or any(map(may_vanish, node.args))


def components(node: Node) -> list[Node]:
    """The x, y, ... of a weighted sum of their even powers; none for any other node."""
    if not node.depends & MOVING or (node.op == "sum" and min(node.data) < 0):
        return []
    found = []
    for term in summands(of(node)):
        _, core = split_off_constants(term)
        if core.op == "sum" and (inner := components(core)):
            found += inner
        elif core.op == "pow" and core.data > 0 and core.data % 2 == 0 and may_vanish(core):
            found.append(core.args[0])
        else:
            return []
    return found
