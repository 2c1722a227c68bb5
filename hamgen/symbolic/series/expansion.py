"""The series of each node of the graph, about the place where a pivot is 0."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cache, partial, reduce
from itertools import pairwise

from hamgen.symbolic.graph.algebra import Value, call, is_mended, of, summands
from hamgen.symbolic.graph.derivatives import partials
from hamgen.symbolic.graph.functions import FUNCTIONS
from hamgen.symbolic.graph.nodes import Node, in_order
from hamgen.symbolic.graph.signs import is_never_negative
from hamgen.symbolic.graph.structure import MOVING, split_off_constants
from hamgen.symbolic.series.coefficients import (
    PLAIN,
    Coefficient,
    as_number,
    from_value,
    number,
    plus,
    side_of,
    times,
    to_value,
    whole_power,
)
from hamgen.symbolic.series.known_values import AT_ZERO, value_at
from hamgen.symbolic.series.laurent import (
    NoSeries,
    Series,
    added,
    composed,
    derivative,
    integral,
    multiplied,
    relative_power,
    single,
)

_UNIT = number(1)
_MOST_NODES = 400  # bounds the time to define a system
_ORDERS_THAT_SET_A_SCALE = 6


class Expansion:
    """Series in t, which is the pivot or, if `is_radial`, its square root.

    The pivot's last term is replaced by t less the others, so that 1 + x² + y² is seen to be
    1 + t² for the pivot x² + y². Whatever does not hold that term goes into the coefficients.
    """

    def __init__(self, pivot: Node, is_radial: bool) -> None:
        self.pivot, self.is_radial = pivot, is_radial
        self._is_signed = not (is_radial or is_never_negative(pivot))
        *others, last = summands(of(pivot))
        weight, self._replaced = split_off_constants(last)
        whole = single(_UNIT, 2 if is_radial else 1)
        inverse = whole_power(from_value(weight), -1)
        rest = single(plus(*(from_value(-term) for term in others)))
        self._series = {self._replaced: added([(inverse, whole), (inverse, rest)]), pivot: whole}
        self._holds = {self._replaced: True}

    def holds(self, root: Node) -> bool:
        """Whether the node changes with t."""
        for node in in_order([root], self._holds):
            self._holds[node] = any(self._holds[arg] for arg in node.args)
        return self._holds[root]

    def is_rational(self, values: Iterable[Value]) -> bool:
        """Whether they are made from t by arithmetic alone."""
        nodes = in_order((value.node for value in values), children=self._parts)
        return all(
            node.op in ("sum", "mul")
            or is_mended(node)
            or (node.op == "pow" and node.data % 1 == 0)
            for node in nodes
            if self._parts(node)
        )

    def series(self, value: Value) -> Series:
        """Raises `NoSeries`, now or when a coefficient is asked for, if there is none."""
        found = self._of_node(value.node)
        return found if value.factor == 1 else multiplied(single(number(value.factor)), found)

    def product(self, values: Iterable[Value]) -> Series:
        """The series of a product."""
        return reduce(self._times, map(self.series, values))

    def departures(self, root: Node) -> Iterator[tuple[int, Coefficient]]:
        """Each (k, c) for which a function under the node moves on a scale where c t^k is 1."""
        for node in in_order([root], children=self._parts):
            is_whole = node.op == "pow" and node.data.denominator == 1 and node.data > 0
            if node.op in ("sum", "mul", "select", "abs") or is_whole:
                continue
            for arg in filter(self.holds, self._parts(node)):
                inner = self._of_node(arg)
                first, unit = 0, _UNIT
                if node.op in ("pow", "power", "log") and arg == node.args[0]:
                    first, unit = inner.order, whole_power(inner[inner.order], -1)
                moves = [k for k in range(1, _ORDERS_THAT_SET_A_SCALE + 1) if inner[first + k]]
                if not moves and inner.start > 0 and not first:
                    moves = [inner.order]
                yield from ((k, times(inner[first + k], unit)) for k in moves[:2])

    def has_one_scale(self, root: Node) -> bool:
        """Whether all the functions under the node move on much the same scale of t."""
        scales = list(self.departures(root))
        ratios = (
            as_number(times(whole_power(a, 2 * k), whole_power(b, -2 * j)))
            for (j, a), (k, b) in pairwise(scales)
        )
        return all(ratio is not None and 1 / 300 < ratio < 300 for ratio in ratios)

    def _parts(self, node: Node) -> tuple[Node, ...]:
        if node in (self.pivot, self._replaced) or not self.holds(node):
            return ()
        if node.op in FUNCTIONS:
            return node.args[: FUNCTIONS[node.op].arity]
        return node.args[2:] if is_mended(node) else node.args

    def _of_node(self, root: Node) -> Series:
        nodes = in_order([root], self._series, self._parts)
        if len(nodes) > _MOST_NODES:
            raise NoSeries
        for node in nodes:
            self._series[node] = self._expanded(node, [self._series[a] for a in self._parts(node)])
        return self._series[root]

    def _expanded(self, node: Node, args: list[Series]) -> Series:
        if not args:
            return single(from_value(of(node)))
        if is_mended(node):
            return args[0]
        match node.op:
            case "sum":
                return added(list(zip(map(number, node.data), args, strict=True)))
            case "mul":
                return self._times(*args)
            case "abs":
                return self._absolute(args[0])
            case "pow":
                return self._power(args[0], number(node.data))
            case "power" if not self.holds(node.args[1]):
                return self._power(args[0], _exponent(node.args[1]))
        if node.op not in FUNCTIONS or not FUNCTIONS[node.op].is_analytic or node.data is not None:
            raise NoSeries
        return self._function(node, args)

    def _side(self, power: int) -> Coefficient:
        """(t/|t|)^power."""
        if not self._is_signed or power % 2 == 0:
            return _UNIT
        return {frozenset([(side_of(self.pivot), 1)]): Fraction(1)}

    def _times(self, a: Series, b: Series) -> Series:
        """The product. Twists that add up to a whole power are no twist."""
        series = multiplied(a, b)
        if not _whole_part(series.twist):
            return series
        return multiplied(single(self._side(1), 1, number(-1)), series)

    def _absolute(self, inner: Series) -> Series:
        first = times(inner[inner.order], self._side(inner.order))
        if inner.order == 0 and as_number(first) is None:
            raise NoSeries  # the kink could be anywhere
        size = self._raised(times(first, first), number(Fraction(1, 2)))
        lead = single(times(size, self._side(inner.order)), inner.order, inner.twist)
        return multiplied(lead, relative_power(inner, _UNIT))

    def _power(self, base: Series, exponent: Coefficient) -> Series:
        order = base.order
        power = times(plus(base.twist, number(order)), exponent)
        whole = _whole_part(power)
        size = self._raised(times(base[order], self._side(order)), exponent)
        lead = single(times(size, self._side(whole)), whole, plus(power, number(-whole)))
        return multiplied(lead, relative_power(base, exponent))

    @staticmethod
    def _raised(base: Coefficient, exponent: Coefficient) -> Coefficient:
        power, size = as_number(exponent), as_number(base)
        if power is not None and power.denominator == 1:
            return whole_power(base, int(power))
        if size == 1:
            return _UNIT
        if power is None:
            return from_value(call("power", to_value(base), to_value(exponent)))
        if size is None:
            return from_value(to_value(base) ** power)
        return value_at("power", [base, exponent])

    def _function(self, node: Node, args: list[Series]) -> Series:
        """Its value at t = 0, plus the integral of what the chain rule gives."""
        if not all(arg.is_regular for arg in args):
            raise NoSeries
        if (known := AT_ZERO.get(node.op)) and not args[1][0]:
            order, x = _exponent(node.args[0]), multiplied(single(number(known.scale)), args[1])
            rest = composed(partial(known.term, order), known.step, x)
            return multiplied(self._power(x, order), rest) if order else rest

        @cache
        def rise() -> Series:
            slopes = zip(node.args, args, partials(node, one_sided=True), strict=False)
            chained = [
                (_UNIT, multiplied(self.series(slope), derivative(inner)))
                for arg, inner, slope in slopes
                if slope and arg.depends & MOVING and self.holds(arg)
            ]
            return integral(added(chained))

        def rule(k: int) -> Coefficient:
            if k and not rise().is_regular:
                raise NoSeries
            return rise()[k] if k else start

        start = value_at(node.op, [arg[0] for arg in args])
        return Series(rule)


def _exponent(node: Node) -> Coefficient:
    """Term by term, so that 2 (a + 1) is seen to cancel 2a + 2."""
    return plus(*map(from_value, summands(of(node))))


def _whole_part(exponent: Coefficient) -> int:
    """One that falls short of a whole number by a rounding counts as that number."""
    return int((exponent.get(PLAIN, Fraction(0)) + Fraction(1, 1024)) // 1)
