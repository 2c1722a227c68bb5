"""A series as a polynomial on the graph, and the neighbourhood where that is exact to rounding."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import gcd, log2

from hamgen.symbolic.graph.algebra import (
    Value,
    absolute,
    constant,
    near,
    of,
    polynomial,
    select,
    total,
)
from hamgen.symbolic.series.coefficients import (
    Coefficient,
    Monomial,
    as_number,
    monomial,
    side_of,
    times,
    to_value,
    whole_power,
)
from hamgen.symbolic.series.expansion import Expansion
from hamgen.symbolic.series.laurent import Series

# With a radius of convergence of 1 these reach to 0.15, where the plain form of log(1 + r)/r
# loses three digits in its second derivative.
_TERMS = 22
# The last terms beside the first. It leaves room for two derivatives.
_NEGLIGIBLE = 2.0**-56
_SMALLEST = Fraction(1, 2**900)
Departure = tuple[int, Coefficient]


def with_series(expansion: Expansion, series: Series, plain: Value) -> Value:
    """The Taylor series near the pivot's zero, and the plain form elsewhere."""
    order = series.order
    departures = list(expansion.departures(plain.node))
    if series.end < order + _TERMS and not departures:
        return total(_term(expansion, series[k], k) for k in range(order, int(series.end) + 1))
    count, stride = 0, 2
    while count < (wanted := min(max(stride, 2) * _TERMS // 2, 4 * _TERMS)):
        count = wanted  # a series in t^6 needs more orders
        offsets = [k for k in range(count + 1) if series[order + k]]
        stride = gcd(*offsets) or 2
    scale, lead = _scale(departures, stride), _largest_term(series[order])
    sizes = {
        k // stride: _without_underflow(
            times(series[order + k], whole_power(times(lead, whole_power(scale, k // stride)), -1))
        )
        for k in offsets
    }
    coefficients = [to_value(sizes.get(k, {})) for k in range(count // stride + 1)]
    z = _term(expansion, scale, stride)
    condition = near(*_margins(expansion, z, (stride, scale), coefficients, departures))
    if expansion.is_radial and stride % 2 and not (order < 2 and series[1]):
        # No root may be differentiated where its slope is multiplied by 0.
        square = _term(expansion, times(scale, scale), 2 * stride)
        parts = (
            _term(expansion, times(lead, whole_power(scale, k)), order + k * stride)
            * polynomial(condition, square, coefficients[k::2])
            for k in (0, 1)
        )
        return select(condition, total(parts), plain)
    close = _term(expansion, lead, order) * polynomial(condition, z, coefficients)
    return select(condition, close, plain)


def _term(expansion: Expansion, coefficient: Coefficient, power: int) -> Value:
    """coefficient * t^power."""
    pivot, side = of(expansion.pivot), (side_of(expansion.pivot), 1)
    if expansion.is_radial:
        return to_value(coefficient) * pivot ** Fraction(power, 2)
    return total(
        to_value({powers - {side}: size}) * absolute(pivot) * pivot ** (power - 1)
        if side in powers and power
        else to_value({powers: size}) * pivot**power
        for powers, size in coefficient.items()
    )


def _largest_term(coefficient: Coefficient) -> Coefficient:
    def key(powers: Monomial) -> tuple[Fraction, list[tuple[bytes, int]]]:
        return abs(coefficient[powers]), sorted((node.digest, k) for node, k in powers)

    powers = max(coefficient, key=key)
    return {powers: coefficient[powers]}


def _log2(size: Fraction) -> float:
    return log2(abs(size.numerator)) - log2(size.denominator)


def _scale(departures: Sequence[Departure], stride: int) -> Coefficient:
    """A c for which c t^stride has no units, so that no coefficient overflows in any units."""
    if not departures:
        return {monomial([]): Fraction(1)}
    terms = [
        (k, *term) for k, coefficient in departures for term in _largest_term(coefficient).items()
    ]
    k, powers, size = min(terms, key=lambda term: (term[0], -abs(term[2])))
    powers = monomial((node, int(n * stride / k)) for node, n in powers)
    is_whole = stride % k == 0
    size = (
        abs(size) ** (stride // k) if is_whole else Fraction(2) ** round(_log2(size) * stride / k)
    )
    return {powers: size}


def _without_underflow(coefficient: Coefficient) -> Coefficient:
    return {powers: size for powers, size in coefficient.items() if abs(size) > _SMALLEST}


def _margins(
    expansion: Expansion,
    z: Value,
    variable: Departure,
    coefficients: Sequence[Value],
    departures: Iterable[Departure],
) -> list[Value]:
    """All positive where no function's argument has moved far, and the last terms are negligible.

    They compare squares, since an absolute value would be taken for a kink.
    """
    stride, scale = variable
    reach, margins = 1.0, []
    for k, coefficient in departures:
        ratio = times(whole_power(coefficient, 2 * stride), whole_power(scale, -2 * k))
        if size := as_number(ratio):
            reach = min(reach, 2 ** min(0, -_log2(size) / (2 * k)))
        else:
            margins.append(constant(1) - _term(expansion, times(coefficient, coefficient), 2 * k))
    present = [k for k, each in enumerate(coefficients) if each]
    head = present[:2]
    tail = [k for k in present[2:] if 2 * k >= len(coefficients)][-3 if stride == 1 else -2 :]
    if not tail:  # the next term is unknown, and taken to be of size 1
        reach *= _NEGLIGIBLE ** (1 / len(coefficients))

    def excess(size: Value) -> Value:
        first, last = (total((coefficients[k] * size**k) ** 2 for k in ks) for ks in (head, tail))
        return last - first * _NEGLIGIBLE**2

    if all(coefficients[k].is_constant for k in head + tail):
        squares = [float(each.factor) ** 2 for each in coefficients]
        weights = {k: squares[k] for k in tail} | {k: -squares[k] * _NEGLIGIBLE**2 for k in head}
        while sum(weight * reach ** (2 * k) for k, weight in weights.items()) > 0:
            reach *= 0.95
    elif tail:
        margins.append(constant(_SMALLEST) - excess(z))
    return [constant(reach**2) - _term(expansion, times(scale, scale), 2 * stride), *margins]
