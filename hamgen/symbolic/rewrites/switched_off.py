"""Take away the pole of a term that a parameter switches off, as m/r is by m = 0.

The denominator is moved far from 0 whenever all the terms that hold it are off. The shift depends
on parameters alone, and starts a chain of multiply-adds, so it costs nothing along an orbit.
"""

from collections import defaultdict
from collections.abc import Sequence

from hamgen.symbolic.graph.algebra import (
    ZERO,
    Value,
    absolute,
    constant,
    is_mended,
    near,
    of,
    product,
    select,
    summands,
    total,
)
from hamgen.symbolic.graph.derivatives import operands
from hamgen.symbolic.graph.nodes import PARAMS, Node, in_order
from hamgen.symbolic.graph.rebuilding import updated
from hamgen.symbolic.graph.signs import may_vanish
from hamgen.symbolic.graph.structure import MOVING, factors

_FAR = constant(2.0**100)
_OFF = constant(2.0**-1000)
_MOST_GATES = 16
Gate = frozenset[Node]  # a node matters only if none of these is 0
_OPEN: Gate = frozenset()


def without_idle_poles(values: Sequence[Value]) -> tuple[Value, ...]:
    """The same functions. They are unchanged unless every use of a pole has a parameter factor."""
    nodes = in_order(value.node for value in values)
    gates = _gates(nodes, values) if any(map(_has_pole, nodes)) else {}
    poles: dict[Node, list[Node]] = defaultdict(list)
    for node in filter(_has_pole, gates):
        poles[node.args[0]].append(node)
    is_off = {}
    for base, users in poles.items():
        its_gates = set().union(*(gates[user] for user in users))
        if _OPEN not in its_gates and len(its_gates) <= _MOST_GATES and _is_a_distance(base):
            strength = total(absolute(product(map(of, gate))) for gate in its_gates)
            is_off.update(dict.fromkeys(users, near(_OFF - strength)))
    if not is_off:
        return tuple(values)

    # Where the root of the denominator is needed anyway, a shift would cost a second one.
    roots = (node for node in nodes if node.op == "pow" and node.data.denominator > 1)
    plain = set(in_order(node.args[2] for node in nodes if is_mended(node)))
    shared = {node.args[0] for node in roots if node not in is_off or node in plain}
    new: dict[Node, Value] = {}
    for node in filter(gates.__contains__, nodes):
        parts = _gated_parts(node)
        args = [new[arg] if arg in parts else of(arg) for arg in node.args]
        if node not in is_off:
            new[node] = updated(node, args)
        elif node.args[0] in shared:
            new[node] = select(is_off[node], ZERO, updated(node, args))
        else:
            shifted = total([*summands(args[0]), select(is_off[node], _FAR, ZERO)])
            new[node] = updated(node, [shifted])
    return tuple(new[value.node] * value.factor for value in values)


def _has_pole(node: Node) -> bool:
    return node.op == "log" or (node.op == "pow" and node.data < 0)


def _is_a_distance(base: Node) -> bool:
    """Not K + x, which is meant to stay positive."""
    is_offset = base.op == "sum" and min(base.data) > 0 and not base.args[0].depends & MOVING
    return may_vanish(base) and not is_offset


def _gated_parts(node: Node) -> set[Node]:
    """Conditions stay as they are, and so does a plain form, whose poles are mended already."""
    return {node.args[1]} if is_mended(node) else set(operands(node))


def _gates(nodes: Sequence[Node], values: Sequence[Value]) -> dict[Node, set[Gate]]:
    """For each node, the parameter factors on each path to it."""
    gates: dict[Node, set[Gate]] = defaultdict(set)
    for value in values:
        gates[value.node].add(_OPEN)
    for node in reversed(nodes):
        if node not in gates:
            continue
        passed = gates[node]
        if _OPEN in passed or len(passed) > _MOST_GATES:
            passed = {_OPEN}
        if node.op == "mul" and node.args[0].depends == PARAMS:
            own = {base for base, k in factors(node.args[0]) if k > 0 and _may_be_zero(base)}
            passed = {gate | own for gate in passed}
        for arg in _gated_parts(node):
            gates[arg] |= passed
    return dict(gates)


def _may_be_zero(node: Node) -> bool:
    return node.depends == PARAMS and not (node.op == "pow" and node.data < 0)
