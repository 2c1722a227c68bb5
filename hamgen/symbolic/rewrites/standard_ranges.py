"""Bring a definite integral to integrals over (0, 1) and (0, ∞), with no kink inside any."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

from hamgen.errors import ModelError
from hamgen.symbolic.analysis.continuity import KINKS
from hamgen.symbolic.graph.algebra import (
    ZERO,
    Value,
    constant,
    near,
    of,
    select,
    summands,
    total,
    variable,
)
from hamgen.symbolic.graph.derivatives import along
from hamgen.symbolic.graph.functions.elementary import larger, smaller
from hamgen.symbolic.graph.integrals import integral
from hamgen.symbolic.graph.nodes import Node, holders, in_order
from hamgen.symbolic.graph.rebuilding import rebuilt, substitute
from hamgen.symbolic.graph.structure import degree, factors, split_off_constants
from hamgen.symbolic.series.expansion import Expansion
from hamgen.symbolic.series.laurent import NoSeries
from hamgen.symbolic.series.truncation import with_series

Limit = Value | float  # a float is infinite
_MOST_KINKS = 3
_FIRST_INDEX = 1 << 24  # after every variable of the state, so that those group together


class UnknownKink(Exception):
    """The integrand has a kink or a jump whose place cannot be solved for."""


def variable_of_integration(depth: int) -> Value:
    """It counts as a variable of the state, so that the rewrites look after it too."""
    return variable("x", _FIRST_INDEX + 3 * depth)


def definite(integrand: Value, u: Value, start: Limit, end: Limit) -> Value:
    """The integral over u, which is a `variable_of_integration`."""
    places = list(dict.fromkeys(_kinks(integrand, u)))
    places = [place for place in places if place not in (start, end)]
    if len(places) > _MOST_KINKS:
        raise UnknownKink
    return _between(integrand, u, start, end, places)


def _kinks(integrand: Value, u: Value) -> Iterator[Value]:
    nodes = in_order([integrand.node])
    for node in filter(holders(nodes, [u.node]).__contains__, nodes):
        if node.op == "floor" or (node.op in KINKS and degree(node.args[0], {u.node}) != 1):
            raise UnknownKink
        if node.op in KINKS:
            switch = of(node.args[0])
            (slope,) = along([switch], [(u, constant(1))])
            yield total(summands(-substitute([switch], {u.node: ZERO})[0] * slope**-1))


def _between(integrand: Value, u: Value, start: Limit, end: Limit, kinks: Sequence[Value]) -> Value:
    if start == end:
        return ZERO
    if isinstance(start, float):
        if isinstance(end, Value):
            return -_between(integrand, u, end, start, kinks)
        middle, *others = kinks or [ZERO]
    elif kinks:
        middle, others = _clamped(kinks[0], start, end), list(kinks[1:])
    else:
        return _standard(integrand, u, start, end)
    sides: list[tuple[Limit, Limit]] = [(start, middle), (middle, end)]
    return total(_between(integrand, u, a, b, others) for a, b in sides)


def _clamped(place: Value, start: Value, end: Limit) -> Value:
    if isinstance(end, float):
        return _extreme(larger if end > 0 else smaller, start, place)
    low, high = _extreme(smaller, start, end), _extreme(larger, start, end)
    return _extreme(larger, low, _extreme(smaller, place, high))


def _extreme(choose: Callable[[Value, Value], Value], a: Value, b: Value) -> Value:
    if a.is_constant and b.is_constant:
        return a if (a.factor > b.factor) == (choose is larger) else b
    return choose(a, b)


def _standard(integrand: Value, u: Value, start: Value, end: Limit) -> Value:
    since, until = (variable("x", u.node.data[1] + i) for i in (1, 2))
    width = constant(1 if end > 0 else -1) if isinstance(end, float) else end - start
    integrand = _one_sided(integrand, u, start + width * 0.5)
    new = {u.node: start + width * since}
    nodes = in_order([integrand.node])
    holding = holders(nodes, [u.node])
    for base in dict.fromkeys(n.args[0] for n in nodes if n in holding and _is_singular_at_0(n)):
        if base not in holding:
            continue
        first = _close_to(of(base), u, start, width, since)
        last = None if isinstance(end, float) else _close_to(of(base), u, end, -width, until)
        if last is not None:
            first = substitute([of(base)], new)[0] if first is None else first
            new[base] = select(near(constant(Fraction(1, 2)) - until), last, first)
        elif first is not None:
            new[base] = first
    (body,) = substitute([integrand], new)
    return integral(body, since.node, until.node, is_unbounded=isinstance(end, float)) * width


def _one_sided(integrand: Value, u: Value, middle: Value) -> Value:
    """With each kink's side taken at the middle of the range, where rounding cannot change it."""
    nodes, new = in_order([integrand.node]), {}
    for node in filter(holders(nodes, [u.node]).__contains__, nodes):
        if node.op in KINKS:
            (switch,) = substitute([of(node.args[0])], {u.node: middle})
            side = rebuilt(Node("negative" if node.op == "abs" else node.op), [switch])
            if node.op == "abs":
                inner = of(node.args[0])
                side = rebuilt(Node("select"), [side, -inner, inner])
            new[node] = side
    return substitute([integrand], new)[0]


def _is_singular_at_0(node: Node) -> bool:
    if node.op == "pow":
        return bool(node.data < 0 or node.data.denominator > 1)
    return node.op in ("power", "log")


def _close_to(base: Value, u: Value, limit: Value, slope: Value, offset: Value) -> Value | None:
    """A base that is 0 at the limit, with all its digits there: 1 - u² would round to 0."""
    for root in (node for node, _ in factors(limit.node) if node.data == Fraction(1, 2)):
        *others, last = summands(of(root.args[0]))  # as in E - u², up to the root of E
        weight, core = split_off_constants(last)
        square = total([of(root) ** 2, *(-term for term in others)]) * weight**-1
        (base,) = substitute([base], {root: of(root), core: square})
        base = total(term for part in summands(base) for term in summands(part))
    for terms in ([limit], summands(limit)):
        (plain,) = substitute([base], {u.node: total([*terms, slope * offset])})
        expansion = Expansion(offset.node, is_radial=False)
        try:
            series = expansion.series(plain)
            if series.is_regular and series.order > 0:
                return with_series(expansion, series, plain) if series.start < 1 else plain
        except (NoSeries, ModelError, OverflowError, RecursionError):
            continue
    return None
