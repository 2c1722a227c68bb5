"""The splines of `hamgen.Table`. The first argument is a node that holds the table."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from hamgen.symbolic.graph.algebra import ZERO, Value, absolute, constant, of, total
from hamgen.symbolic.graph.functions.function import Function, flattened, included
from hamgen.symbolic.graph.nodes import Node

_tabulated = partial(
    Function,
    source=included("special/spline.h"),
    course="shell/splines.h",
    is_analytic=False,
    is_public=False,
)


def derivative_of(spline: Any, counts: Sequence[int], args: Sequence[Value]) -> Value:
    """A spline of symbolic/tables, differentiated that often by each argument."""
    operation = _CURVE if len(args) == 1 else _SURFACE
    return operation(of(Node(str(spline), data=spline)), *map(constant, counts), *args)


def is_table(node: Node) -> bool:
    """Whether the node holds a table. In C it is a call, with no arguments, of the table's name."""
    return node.op.startswith("table_")


def _features(table: Value, *others: Value) -> list[Value]:
    args, wanted = others[len(others) // 2 :], table.node.data.has_features
    return [_PHASE(table, constant(i), x) for i, x in enumerate(args) if wanted[i]]


def _noise(table: Value, *others: Value) -> Value:
    """The values' rounding, over the cell's width for each derivative, and that of the place."""
    spline, half = table.node.data, len(others) // 2
    counts, args = [int(flattened(each).factor) for each in others[:half]], others[half:]
    noise, blurs = absolute(derivative_of(spline, [0] * half, args)), []
    for i, axis in enumerate(spline.axes):
        density = _DENSITY(table, constant(i), args[i])
        noise *= (density * 4) ** counts[i]
        slope = derivative_of(spline, [n + (j == i) for j, n in enumerate(counts)], args)
        is_shifted = axis.is_even or axis.outside == "periodic"
        blurs.append(absolute(slope) * (density**-1 + abs(axis.first) * is_shifted))
    return total([noise, *blurs])


_CURVE: Function = _tabulated(
    "spline_curve",
    lambda f, table, i, x: [_CURVE(table, i + 1, x)],
    orders=2,
    features=_features,
    noise=_noise,
)
_SURFACE: Function = _tabulated(
    "spline_surface",
    lambda f, table, i, j, x, y: [_SURFACE(table, i + 1, j, x, y), _SURFACE(table, i, j + 1, x, y)],
    orders=3,
    features=_features,
    noise=_noise,
)
_DENSITY = _tabulated("spline_density", lambda f, table, axis, x: [ZERO], orders=2)  # of knots
# The distance along an axis from where the orbit is now, in widths of the nearest feature.
_PACE = _tabulated("spline_pace", lambda f, table, axis, x: [ZERO], orders=2)
_PHASE = _tabulated("spline_phase", lambda f, table, axis, x: [_PACE(table, axis, x)], orders=2)

FUNCTIONS = [_CURVE, _SURFACE, _DENSITY, _PACE, _PHASE]
