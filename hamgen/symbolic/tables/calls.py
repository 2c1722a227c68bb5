"""A table, or a derivative of one, applied to formulas: as SymPy, as numbers and on the graph."""

import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Self
from weakref import WeakValueDictionary

import numpy as np
import sympy as sp

from hamgen.checks import Array, common_shape
from hamgen.errors import ModelError
from hamgen.symbolic.graph.algebra import ZERO, Value, constant, is_negative, select
from hamgen.symbolic.graph.functions.splines import derivative_of
from hamgen.symbolic.tables.spline import Spline

if TYPE_CHECKING:
    from hamgen.symbolic.tables.table import Table

Counts = tuple[int, ...]  # how often each argument has been differentiated by
_IN_THE_SPLINE = ("fail", "extrapolate", "periodic")  # the other rules switch at the ends


class TableCall(sp.Function):
    """Each table and each of its derivatives has a subclass, named as in V, V_d1 or V_d0_d2."""

    table: ClassVar["Table"]
    counts: ClassVar[Counts]

    @classmethod
    def eval(cls, *args: sp.Expr) -> sp.Expr | None:
        """At numbers it is a number."""
        if not all(each.is_number and each.is_real for each in args):
            return None
        return sp.Float(numbers_at(cls.table, cls.counts, *map(float, args)))

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        """The derivative by one argument."""
        counts = tuple(count + (i == argindex) for i, count in enumerate(self.counts, start=1))
        return call_of(self.table, counts, *self.args)

    def _eval_is_real(self) -> bool:
        return True

    def _hashable_content(self) -> tuple[Any, ...]:
        return (*self.args, self.table.spline.digest)

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return call_of, (self.table, self.counts, *self.args)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        name = printer._print(sp.Symbol(self.table.name))
        if any(self.counts):
            name = f"{{{name}}}^{{({','.join(map(str, self.counts))})}}"
        text = rf"{name}\left({', '.join(map(printer._print, self.args))}\right)"
        return text if exp is None else rf"\left({text}\right)^{{{exp}}}"


_classes: WeakValueDictionary[tuple[str, str, Counts], type[TableCall]] = WeakValueDictionary()


def call_of(table: "Table", counts: Counts, *args: sp.Expr) -> sp.Expr:
    """The formula for a derivative of a table."""
    key = table.spline.digest, table.name, counts
    if (kind := _classes.get(key)) is None:
        name = table.name + "".join(f"_d{count}" for count in counts) * any(counts)
        numeric = staticmethod(lambda *points: numbers_at(table, counts, *points))  # for lambdify
        members = {"table": table, "counts": counts, "nargs": len(counts), "_imp_": numeric}
        kind = _classes.setdefault(key, sp.FunctionClass(name, (TableCall,), members))
    return kind(*args)


def tables_in(formulas: Iterable[sp.Basic]) -> list["Table"]:
    """The tables that the formulas call, in the order of their names."""
    seen, pending = set(), list(formulas)
    while pending:
        if (part := pending.pop()) not in seen:
            seen.add(part)
            pending += part.args
    found = {part.table for part in seen if isinstance(part, TableCall)}
    return sorted(found, key=lambda table: table.name)


class TextWithTables(str):
    """A formula's text, which may call these tables and their derivatives by name."""

    tables: Sequence["Table"]

    def __new__(cls, text: str, tables: Sequence["Table"] = ()) -> Self:
        """The same text."""
        self = super().__new__(cls, text)
        self.tables = tables
        return self

    def function(self, name: str) -> tuple["Table", Counts] | None:
        """What a name such as V or V_d1 stands for."""
        for table in self.tables:
            pattern = table.name + "(?:" + "_d([0-9])" * len(table.knots) + ")?"
            if found := re.fullmatch(pattern, name):
                if sum(other.name == table.name for other in self.tables) > 1:
                    raise ModelError(f"two tables are called {table.name}; give each its own name")
                return table, tuple(int(count or 0) for count in found.groups())
        return None


def numbers_at(table: "Table", counts: Counts, *points: Any) -> Any:
    """A derivative of the table, at arrays that broadcast together."""
    shape = common_shape({label: np.shape(x) for label, x in zip("xy", points, strict=False)})
    arrays = [np.broadcast_to(np.asarray(x, float), shape) for x in points]
    with np.errstate(invalid="ignore", over="ignore"):
        return _numbers(table.spline, list(counts), arrays, len(counts))[()]


def _numbers(spline: Spline, counts: list[int], points: list[Array], axes: int) -> Array:
    """`value_at`, in NumPy."""
    if not axes:
        return np.asarray(spline.at(counts, points))
    i = axes - 1
    axis, x = spline.axes[i], points[i]
    if axis.outside in _IN_THE_SPLINE:
        return _numbers(spline, counts, points, i)
    held = _with(points, i, np.clip(x, axis.first, axis.last))
    inside = _numbers(spline, counts, held, i)
    if not isinstance(axis.outside, str):
        beyond = np.full_like(x, 0.0 if any(counts) else axis.outside)
    elif counts[i] > (axis.outside == "linear"):
        beyond = np.zeros_like(x)
    elif axis.outside == "linear" and counts[i] == 0:
        beyond = inside + (x - held[i]) * _numbers(spline, _with(counts, i, 1), held, i)
    else:
        beyond = inside
    return np.where((x < axis.first) | (x > axis.last), beyond, inside)


def value_at(call: TableCall, args: Sequence[Value]) -> Value:
    """The call on the graph, where the ends of the table are switches that runs will find."""
    return _value(call.table.spline, list(call.counts), list(args), len(args))


def _value(spline: Spline, counts: list[int], args: list[Value], axes: int) -> Value:
    if not axes:
        return derivative_of(spline, counts, args)
    i = axes - 1
    axis, x = spline.axes[i], args[i]
    if axis.outside in _IN_THE_SPLINE:
        return _value(spline, counts, args, i)

    def beyond(end: float) -> Value:
        if not isinstance(axis.outside, str):
            return ZERO if any(counts) else constant(axis.outside)
        if counts[i] > (axis.outside == "linear"):
            return ZERO
        held = _with(args, i, constant(end))
        value = _value(spline, counts, held, i)
        if axis.outside == "linear" and counts[i] == 0:
            value += (x - end) * _value(spline, _with(counts, i, 1), held, i)
        return value

    below = is_negative(x - axis.first)
    rest = select(is_negative(-x + axis.last), beyond(axis.last), _value(spline, counts, args, i))
    return select(below, beyond(axis.first), rest)


def _with(items: list[Any], index: int, item: Any) -> list[Any]:
    return [*items[:index], item, *items[index + 1 :]]
