"""Mend removable singularities, such as those of log(1 + r)/r and coth(x) - 1/x, with a series.

One pass up the graph carries each denominator to the smallest product or sum in which its pole
cancels. That part is replaced by a choice between its Taylor series and its plain form. A root of
x² + y² counts too, since its derivative has a denominator: cos(r) is smooth, but r is not.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from math import inf
from typing import NamedTuple

from hamgen.errors import ModelError
from hamgen.symbolic.graph.algebra import Value, call, of, product, summands, total
from hamgen.symbolic.graph.nodes import Node, in_order, rank
from hamgen.symbolic.graph.rebuilding import substitute, updated
from hamgen.symbolic.graph.signs import components, may_vanish
from hamgen.symbolic.graph.structure import MOVING, degree, split_off_constants
from hamgen.symbolic.series.coefficients import is_moving, number, plus
from hamgen.symbolic.series.expansion import Expansion
from hamgen.symbolic.series.laurent import NoSeries, Series, added
from hamgen.symbolic.series.truncation import with_series
from hamgen.symbolic.series.zeros import pivots

_EXPONENTIALS = {"exp", "expm1", "cosh", "sinh", "sech"}
_HIGHEST_PLAIN_POWER = 8
_MOST_NODES_A_SERIES = 1000  # a longer one would take minutes to differentiate and compile
_FAILURES = (NoSeries, ModelError, OverflowError, RecursionError)


class _Marks(NamedTuple):
    """Bases of powers under a node."""

    poles: frozenset[Node] = frozenset()  # denominators that nothing has cancelled yet
    watched: frozenset[Node] = frozenset()  # those that something has, and those of roots


_NONE = _Marks()


def mended(value: Value) -> Value:
    """The same function. One with no removable singularity is unchanged."""
    nodes = in_order([value.node])
    if all(_own_marks(node) == _NONE for node in nodes):
        return value
    return _Mender(nodes).new[value.node] * value.factor


def _own_marks(node: Node) -> _Marks:
    if node.op == "power" or (node.op == "pow" and node.data < 0):
        return _Marks(poles=frozenset(filter(may_vanish, node.args[:1])))
    if node.op == "pow" and node.data.denominator == 2 and components(node.args[0]):
        return _Marks(watched=frozenset(node.args))
    return _NONE


def _union(marks: Iterable[_Marks]) -> _Marks:
    marks = [each for each in marks if each != _NONE]
    if len(marks) < 2:
        return marks[0] if marks else _NONE
    return _Marks(*(frozenset().union(*sets) for sets in zip(*marks, strict=True)))


class _Mender:
    def __init__(self, nodes: list[Node]) -> None:
        self.new: dict[Node, Value] = {}
        self._marks: dict[Node, _Marks] = {}
        self._pivots = cache(pivots)
        self._expansion = cache(Expansion)
        self._mended: dict[Node, dict[Node, Value]] = defaultdict(dict)  # by pivot: plain forms
        self._rooted = {n.args[0] for n in nodes if n.op == "pow" and n.data.denominator == 2}
        # A product is looked at whole, not each time that it gains a factor.
        wholes = {nodes[-1], *(arg for node in nodes if node.op != "mul" for arg in node.args)}
        for node in nodes:
            args = [self.new[arg] for arg in node.args]
            self.new[node] = updated(node, args)
            self._marks[node] = marks = self._inherited(node)
            if node.op == "power" and self._marks[node.args[1]].poles:
                self._mend_exponent(node)
            elif marks != _NONE and (node in wholes or node.op != "mul"):
                (self._mend_sum if node.op == "sum" else self._mend_product)(node)

    def _inherited(self, node: Node) -> _Marks:
        marks = _union(self._marks[arg] for arg in node.args)
        if (own := _own_marks(node)) != _NONE:
            return _union([marks, own])
        if node.op == "select":
            return _NONE
        return marks if node.op in ("sum", "mul", "pow") else _Marks(watched=marks.watched)

    def _by_pivot(self, marks: _Marks) -> dict[Node, set[Node]]:
        """The bases that vanish with each pivot. The outermost pivots, with most zeros, lead."""
        found = defaultdict(set)
        for base in marks.poles | marks.watched:
            for pivot in self._pivots(base):
                found[pivot].add(base)
        return {p: found[p] for p in sorted(found, key=lambda node: (-node.depth, rank(node)))}

    def _attempt(
        self, pivot: Node, mend: Callable[[Expansion], tuple[list[Value], Value] | None]
    ) -> tuple[list[Value], Value] | None:
        try:
            return mend(self._expansion(pivot, pivot in self._rooted))
        except _FAILURES:
            return None

    def _close(self, node: Node, bases: set[Node]) -> None:
        poles, watched = self._marks[node]
        self._marks[node] = _Marks(poles - bases, watched | bases)

    def _current(self, value: Value) -> Value:
        return self.new.get(value.node, of(value.node)) * value.factor

    def _mend_exponent(self, node: Node) -> None:
        """As in (1 + x)^(1/x)."""
        logarithm = call("log", of(node.args[0])) * of(node.args[1])
        if (better := mended(logarithm)) != logarithm:
            self.new[node] = call("exp", better)

    def _mend_product(self, node: Node) -> None:
        parts = [of(node)] if node.op != "mul" else [of(f) for f in _flat_factors(node)]
        moving = [part for part in parts if part.depends & MOVING]
        if len(moving) == 1 and (node.op == "mul" or _is_bare_power(node, self._marks)):
            return
        for pivot, bases in self._by_pivot(self._marks[node]).items():
            is_pole = not bases.isdisjoint(self._marks[node].poles)
            if not (is_pole or self._has_open_root(pivot, parts)):
                continue
            found = self._attempt(pivot, lambda e: self._regular_factors(e, parts, is_pole))  # noqa: B023
            if found:
                parts = [*(part for part in parts if part not in found[0]), found[1]]
                self.new[node] = product(map(self._current, parts))
                self._close(node, bases)

    def _has_open_root(self, pivot: Node, parts: Sequence[Value]) -> bool:
        """Whether a root of the pivot is in the parts, and not yet inside a series."""
        if pivot not in self._rooted or not components(pivot):
            return False
        done = self._mended[pivot]
        nodes = in_order((self._current(part).node for part in parts), done)
        return any(n.op == "pow" and n.args[0] == pivot and n.data.denominator == 2 for n in nodes)

    def _regular_factors(
        self, expansion: Expansion, parts: Sequence[Value], is_pole: bool
    ) -> tuple[list[Value], Value] | None:
        """The factors that vanish or diverge, and their mended product if it does not diverge."""
        if _is_elimination(expansion, parts):
            return None
        held = {p: s for p in parts if expansion.holds(p.node) and (s := _tried(expansion, p))}
        group = [part for part, series in held.items() if series.order or series.twist]
        if not is_pole:
            group = [part for part in held if self._has_open_root(expansion.pivot, [part])]
        elif _holds_exponential(group):  # they must stay together to be kept from overflowing
            group += [part for part in held if part not in group and _holds_exponential([part])]
        if not group or not (series := expansion.product(group)).is_regular:
            return None
        # Where a pole only stands under a fraction bar, as in an ellipsoid's 1/(1 + x²/(1 + u)),
        # no digits cancel. A long series in several variables would serve a single point.
        marks = (self._marks.get(part.node, _NONE) for part in group if held[part].order > 0)
        has_inverted_pole = any(expansion.pivot in self._by_pivot(_Marks(m.poles)) for m in marks)
        if has_inverted_pole and any(is_moving(series[series.order + k]) for k in range(3)):
            return None
        if not is_pole and (series[1] or (len(group) == 1 and len(parts) > 1)):
            return None
        return group, self._replacement(expansion, series, product(map(self._current, group)))

    def _mend_sum(self, node: Node) -> None:
        terms = dict.fromkeys(summands(of(node)))
        holders: dict[Node, list[Value]] = defaultdict(list)
        alike: dict[int | None, list[Value]] = defaultdict(list)
        for term in terms:
            for pivot in self._by_pivot(self._marks[term.node]):
                holders[pivot].append(term)
            alike[term.node.first_variable if term.depends & MOVING else None].append(term)
        for pivot, bases in self._by_pivot(self._marks[node]).items():
            marked = [term for term in holders[pivot] if term in terms]
            is_pole = not bases.isdisjoint(self._marks[node].poles)
            if len(marked) < (1 if self._mended[pivot] and not is_pole else 2):
                continue
            if all(_is_power_of(pivot, term) for term in marked):
                continue
            others = [t for t in alike[None] + alike[pivot.first_variable] if t in terms]
            others = [term for term in others if term not in marked]
            found = self._attempt(pivot, lambda e: self._cancelling(e, marked, others))  # noqa: B023
            if found:
                terms = dict.fromkeys([*(t for t in terms if t not in found[0]), found[1]])
                self.new[node] = total(map(self._current, terms))
                self._close(node, bases)

    def _cancelling(
        self, expansion: Expansion, marked: list[Value], others: list[Value]
    ) -> tuple[list[Value], Value] | None:
        """The terms whose poles, cusps or leading terms cancel, and their mended sum."""
        if _is_elimination(expansion, marked):
            return None
        found = {term: series for term in marked if (series := _tried(expansion, term))}
        marked = list(found)
        if not marked or not (series := _sum(found.values())).is_regular:
            return None
        has_lost_cusp = expansion.is_radial and not series[1] and any(s[1] for s in found.values())
        lowest = min(each.order for each in found.values())
        group = marked if series.order > lowest or has_lost_cusp else []
        # Such as the 1 in x/expm1(x) - 1.
        plain = {
            term: each
            for term in others
            if (each := _tried(expansion, term)) and each.end <= _HIGHEST_PLAIN_POWER
            if not is_moving(each[each.order]) or is_moving(series[series.order])
        }
        while joining := _opposing(series, plain):
            series = _sum([series, plain.pop(joining)])
            group = marked = [*marked, joining]
        if not group:
            return None
        return group, self._replacement(expansion, series, total(map(self._current, group)))

    def _replacement(self, expansion: Expansion, series: Series, plain: Value) -> Value:
        done = self._mended[expansion.pivot]
        if done and expansion.has_one_scale(plain.node):  # the inner series are then needless
            (plain,) = substitute([plain], done)
        value = with_series(expansion, series, plain)
        if len(in_order([value.node], set(in_order([plain.node])))) > _MOST_NODES_A_SERIES:
            raise NoSeries
        if value.node.op == "select":
            done[value.node] = plain * (1 / value.factor)
        return value


def _flat_factors(node: Node) -> Iterator[Node]:
    pending = [node]
    while pending:
        node = pending.pop()
        if node.op == "mul":
            pending += node.args
        else:
            yield node


def _is_bare_power(node: Node, marks: dict[Node, _Marks]) -> bool:
    """As r or 1/r, which nothing but another factor could mend."""
    return node.op in ("pow", "power") and marks[node.args[0]] == _NONE


def _is_power_of(pivot: Node, term: Value) -> bool:
    """Such terms, as in a Lennard-Jones potential, cannot cancel."""
    _, node = split_off_constants(term)
    return node.op == "pow" and node.args[0] == pivot


def _is_elimination(expansion: Expansion, values: Iterable[Value]) -> bool:
    """The poles of an inverted mass matrix cancel too, but its pivots are never near 0."""
    inputs = {
        node for node in in_order([expansion.pivot]) if node.op == "input" and node.depends & MOVING
    }
    return degree(expansion.pivot, inputs) == inf and expansion.is_rational(values)


def _tried(expansion: Expansion, value: Value) -> Series | None:
    try:
        series = expansion.series(value)
        series[series.order + 1]
    except _FAILURES:
        return None
    return series


def _sum(terms: Iterable[Series]) -> Series:
    return added([(number(1), each) for each in terms])


def _opposing(series: Series, candidates: dict[Value, Series]) -> Value | None:
    """The candidate that cancels a part of the series' first term."""
    first = series[series.order]
    for term, each in candidates.items():
        if each.order == series.order and first.keys() - plus(first, each[each.order]).keys():
            return term
    return None


def _holds_exponential(values: Iterable[Value]) -> bool:
    return any(node.op in _EXPONENTIALS for node in in_order(value.node for value in values))
