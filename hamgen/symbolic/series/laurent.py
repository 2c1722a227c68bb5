"""Laurent series in one variable t, whose coefficients are worked out only when asked for.

Most questions are settled by the first few. And a series may be defined through itself, as that
of a sine is through the cosine's.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, reduce

from hamgen.symbolic.series.coefficients import (
    Coefficient,
    as_number,
    dot,
    number,
    plus,
    sealed,
    times,
    whole_power,
)

_MOST_LEADING_ZEROS = 16
# Cancellations that matter come early. Later coefficients are sealed when they grow long.
_EXPANDED_ORDERS = 6
_MOST_TERMS = 4


class NoSeries(Exception):
    """The value has no series of this kind, or none that can be found."""


@dataclass(frozen=True, eq=False)
class Series:
    """|t|^twist times the sum of rule(k) t^k, for whole k from `start` to `end`.

    The twist is what an exponent has beyond a whole number, as in r^(2a) with a parameter a.
    """

    rule: Callable[[int], Coefficient]
    start: int = 0
    end: float = float("inf")
    twist: Coefficient = field(default_factory=dict)
    _known: list[Coefficient] = field(default_factory=list)

    def __getitem__(self, k: int) -> Coefficient:
        if not self.start <= k <= self.end:
            return {}
        while (count := len(self._known)) <= k - self.start:
            found = self.rule(self.start + count)
            is_long = count >= _EXPANDED_ORDERS and len(found) > _MOST_TERMS
            self._known.append(sealed(found) if is_long else found)
        return self._known[k - self.start]

    @cached_property
    def order(self) -> int:
        """The lowest power of t that it holds."""
        for k in range(self.start, self.start + _MOST_LEADING_ZEROS):
            if self[k]:
                return k
        raise NoSeries

    @property
    def is_regular(self) -> bool:
        """Whether it is a Taylor series."""
        return not self.twist and not any(self[k] for k in range(self.start, 0))


def single(coefficient: Coefficient, power: int = 0, twist: Coefficient | None = None) -> Series:
    """One term."""
    return Series(lambda _: coefficient, power, power, twist or {})


def added(terms: Sequence[tuple[Coefficient, Series]]) -> Series:
    """A sum of series, each times a coefficient."""
    twist = terms[0][1].twist
    if any(plus(each.twist, times(twist, -1)) for _, each in terms):
        raise NoSeries
    return Series(
        lambda k: dot((weight, each[k]) for weight, each in terms),
        min(each.start for _, each in terms),
        max(each.end for _, each in terms),
        twist,
    )


def multiplied(a: Series, b: Series) -> Series:
    """The product."""

    def rule(k: int) -> Coefficient:
        first, last = int(max(a.start, k - b.end)), int(min(a.end, k - b.start))
        return dot((a[j], b[k - j]) for j in range(first, last + 1) if a[j])

    return Series(rule, a.start + b.start, a.end + b.end, plus(a.twist, b.twist))


def relative_power(base: Series, exponent: Coefficient) -> Series:
    """(base over its first term)^exponent, by J. C. P. Miller's recurrence."""
    order = base.order
    inverse = whole_power(base[order], -1)
    ratio = Series(lambda k: times(base[order + k], inverse), 0, base.end - order)

    def rule(k: int) -> Coefficient:
        if k == 0:
            return number(1)
        pairs = (
            (times(ratio[j], plus(times(exponent, j), number(j - k))), result[k - j])
            for j in range(1, int(min(k, ratio.end)) + 1)
            if ratio[j]
        )
        return times(dot(pairs), whole_power(number(k), -1))

    size = as_number(exponent)
    is_finite = ratio.end == 0 or (size is not None and size.denominator == 1 and size > 0)
    result: Series = Series(rule, 0, ratio.end * int(size or 1) if is_finite else float("inf"))
    return result


def composed(term: Callable[[int], Coefficient], step: int, inner: Series) -> Series:
    """The sum of term(k) inner^(step k), for an inner series with no constant term."""
    unit, powers = reduce(multiplied, [inner] * step), [single(number(1))]

    def rule(k: int) -> Coefficient:
        while len(powers) * step * inner.order <= k:
            powers.append(multiplied(powers[-1], unit))
        return dot((term(j), power[k]) for j, power in enumerate(powers) if power[k])

    return Series(rule)


def derivative(series: Series) -> Series:
    """By t."""
    return Series(
        lambda k: times(series[k + 1], plus(series.twist, number(k + 1))),
        series.start - 1 if series.start or series.twist else 0,
        max(series.end - 1, 0),
        series.twist,
    )


def integral(slope: Series) -> Series:
    """The series with that derivative and no constant term."""

    def rule(k: int) -> Coefficient:
        power = plus(slope.twist, number(k))
        if not power and slope[k - 1]:
            raise NoSeries
        return times(slope[k - 1], whole_power(power, -1)) if power else {}

    return Series(rule, slope.start + 1, slope.end + 1, slope.twist)
