"""Find the bumps, pulses and smoothed steps in a formula.

Their tails are so flat that no error estimate can tell that one lies ahead.
"""

from collections.abc import Sequence

from hamgen.symbolic.algebra import Value, of
from hamgen.symbolic.graph import Node, in_order, rank
from hamgen.symbolic.structure import MOVING, degree

_LEVELLING = {"tanh", "sech", "erf", "erfc"}
_GROWING = {"exp", "expm1", "cosh", "sinh"}


def feature_arguments(values: Sequence[Value]) -> list[Value]:
    """Functions of the orbit that are of order 1 within a feature, and large away from it."""
    nodes = [node for node in in_order(value.node for value in values) if node.depends & MOVING]
    inputs = {node for node in nodes if node.op == "input"}
    tamed = set(in_order(node.args[0] for node in nodes if _tames_growth(node)))
    found = {
        node.args[0]
        for node in nodes
        if node.op in _LEVELLING
        or (node.op in _GROWING and (node in tamed or degree(node.args[0], inputs) > 1))
    }
    return [of(node) for node in sorted(found, key=rank)]


def _tames_growth(node: Node) -> bool:
    """As in 1/(1 + exp(u)) and log(cosh(u))."""
    return node.op in ("log", "log1p") or (node.op == "pow" and node.data < 0)
