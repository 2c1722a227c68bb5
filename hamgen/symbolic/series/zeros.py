"""Find the simpler values at whose zeros a denominator vanishes."""

from collections.abc import Iterator
from math import log

from hamgen.symbolic.graph.algebra import ZERO, Value, constant, of, summands, total
from hamgen.symbolic.graph.nodes import Node
from hamgen.symbolic.graph.structure import MOVING, split_off_constants
from hamgen.symbolic.series.coefficients import number
from hamgen.symbolic.series.expansion import Expansion
from hamgen.symbolic.series.laurent import NoSeries

_DEEPEST = 8
_UNIT = constant(1)


def pivots(base: Node) -> list[Node]:
    """For 1 - exp(-(V + 40)/10), that itself and V + 40."""
    guesses = dict.fromkeys(_guesses(of(base), ZERO, _DEEPEST))
    return [guess for guess in guesses if guess == base or _vanishes(base, guess)]


def _guesses(value: Value, level: Value, depth: int) -> Iterator[Node]:
    """Nodes that may be 0 where the value is at the level."""
    weight, node = split_off_constants(value)
    level = level * weight**-1
    if not depth or not node.depends & MOVING:
        return
    is_root = node.op == "pow" and node.data > 0 and not level
    if not is_root:
        yield total([*summands(of(node)), -level]).node if level else node
    if node.op == "sum":
        moving = [term for term in summands(of(node)) if term.depends & MOVING]
        rest = total(term for term in summands(of(node)) if not term.depends & MOVING)
        if len(moving) == 1:
            yield from _guesses(moving[0], level - rest, depth - 1)
        elif len({term.node.first_variable for term in moving}) == 1:
            for term in moving:  # as for x - sin(x)
                yield from _guesses(term, ZERO, depth - 1)
        return
    for arg in node.args[:1] if node.op == "power" else node.args:
        for inner in _levels(node, level) if node.op != "select" else ():
            yield from _guesses(of(arg), inner, depth - 1)


def _levels(node: Node, level: Value) -> list[Value]:
    """Where an argument may be when the node is at the level."""
    if node.op == "exp" and level.is_constant and level.factor > 0:
        return [constant(log(level.factor))]
    if node.op == "pow" and level and (level.factor > 0 or node.data.denominator == 1):
        root = _UNIT if level == _UNIT else level ** (1 / node.data)
        return [root, -root] if node.data % 2 == 0 else [root]
    is_logarithmic = node.op in ("log", "acos", "acosh") or (node.op == "power" and bool(level))
    return [_UNIT] if is_logarithmic else [ZERO]


def _vanishes(base: Node, pivot: Node) -> bool:
    for is_radial in (False, True):
        try:
            series = Expansion(pivot, is_radial).series(of(base))
            return series.order > 0 or series.twist != number(0)
        except (NoSeries, RecursionError):
            continue
    return False
