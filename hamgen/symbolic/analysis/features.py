"""Find the bumps, pulses and smoothed steps in a formula.

Their tails are so flat that no error estimate can tell that one lies ahead.
"""

from collections.abc import Sequence

from hamgen.symbolic.graph.algebra import Value, as_node, of
from hamgen.symbolic.graph.functions import FUNCTIONS
from hamgen.symbolic.graph.nodes import Node, in_order, rank
from hamgen.symbolic.graph.structure import MOVING, degree

_GROWING = {"exp", "expm1", "cosh", "sinh"}
_HIGH_POWER = 16


def feature_arguments(values: Sequence[Value]) -> list[Value]:
    """Functions of the orbit that are of order 1 within a feature, and large away from it."""
    nodes = [node for node in in_order(value.node for value in values) if node.depends & MOVING]
    inputs = {node for node in nodes if node.op == "input"}
    tamed = set(in_order(node.args[0] for node in nodes if _tames_growth(node)))
    found = {
        node.args[0]
        for node in nodes
        if node.op in _GROWING and (node in tamed or degree(node.args[0], inputs) > 1)
    }
    found |= {as_node(each) for node in nodes for each in _declared(node) if each.depends & MOVING}
    # A high power of a sine is close to a train of Gaussians.
    peaks = [
        (of(node.args[0]) ** 2 - 1) * (node.data if node.op == "pow" else of(node.args[1])) * 0.5
        for node in nodes
        if (node.op == "power" or (node.op == "pow" and node.data >= _HIGH_POWER))
        and node.args[0].op in ("sin", "cos")
    ]
    return [of(node) for node in sorted(found, key=rank)] + peaks


def _declared(node: Node) -> list[Value]:
    function = FUNCTIONS.get(node.op)
    if function is None or function.features is None:
        return []
    return function.features(*map(of, node.args[: function.arity]))


def _tames_growth(node: Node) -> bool:
    """As in 1/(1 + exp(u)) and log(cosh(u))."""
    return node.op in ("log", "log1p") or (node.op == "pow" and node.data < 0)
