"""The classical orthogonal polynomials. Each derivative is one of them again, a degree lower."""

from collections.abc import Callable
from functools import partial

from hamgen.errors import ModelError
from hamgen.symbolic.graph.algebra import ZERO, Value, absolute, call, constant
from hamgen.symbolic.graph.functions.function import (
    HIGHEST_ORDER,
    Course,
    Function,
    included,
    monotonic,
)

_recurrence = partial(Function, source=included("special/polynomials.h"))
_HALF, _UNIT = constant(0.5), constant(1)
# Beside -1 and 1 the extrema lie about 1/n² apart.
_ON_INTERVAL = Course(turns=(-1.5, 1.5), stride="2.0 / (1.0 + v[0] * v[0])")

_DEGREE = _recurrence("degree", lambda f, n: [], orders=1, course=monotonic(), is_public=False)
_LEGENDRE_FACTOR = _recurrence(
    "legendre_factor", lambda f, n, m: [], orders=2, course=monotonic(), is_public=False
)


def _degree(n: Value) -> Value:
    if not n.is_constant:
        return _DEGREE(n)
    if n.factor.denominator != 1 or not 0 <= n.factor <= HIGHEST_ORDER:
        raise ModelError(
            f"a polynomial has the degree or order {float(n.factor):g}; give a whole number from "
            f"0 to {HIGHEST_ORDER:,}"
        )
    return n


def _family(name: str, slope: Callable[..., list[Value]], orders: int, course: Course) -> Function:
    def checked(n: Value, *others: Value) -> Value:
        return family(_degree(n), *others)

    family = _recurrence(name, slope, checked, orders=orders, course=course)
    return family


def _assoc_legendre(n: Value, m: Value, x: Value) -> Value:
    n, size, square = _degree(n), _degree(absolute(m)), (-x + 1) * (x + 1)
    root = square ** (size.factor / 2) if size.is_constant else call("power", square, size * 0.5)
    return _LEGENDRE_FACTOR(n, m) * root * _GEGENBAUER(n - size, size + 0.5, x)


_GEGENBAUER: Function = _family(
    "gegenbauer", lambda f, n, a, x: [_GEGENBAUER(n - 1, a + 1, x) * a * 2], 2, _ON_INTERVAL
)
_JACOBI: Function = _family(
    "jacobi",
    lambda f, n, a, b, x: [_JACOBI(n - 1, a + 1, b + 1, x) * (n + a + b + 1) * 0.5],
    3,
    _ON_INTERVAL,
)
_HERMITE: Function = _family(
    "hermite",
    lambda f, n, x: [_HERMITE(n - 1, x) * n * 2],
    1,
    Course(turns=("-1.0 - fabs(v[0])", "1.0 + fabs(v[0])"), stride="1.0 / sqrt(2.0 + fabs(v[0]))"),
)
_LAGUERRE: Function = _family(
    "assoc_laguerre",
    lambda f, n, a, x: [-_LAGUERRE(n - 1, a + 1, x)],
    2,
    Course(
        turns=("-fabs(v[1])", "4.0 * fabs(v[0]) + 2.0 * fabs(v[1])"),
        stride="4.0 / (1.0 + fabs(v[0]))",
    ),
)

FUNCTIONS = [
    _DEGREE,
    _LEGENDRE_FACTOR,
    _GEGENBAUER,
    _JACOBI,
    _HERMITE,
    _LAGUERRE,
    _family("chebyshevt", lambda f, n, x: [_GEGENBAUER(n - 1, _UNIT, x) * n], 1, _ON_INTERVAL),
    Function("chebyshevu", rewrite=lambda n, x: _GEGENBAUER(_degree(n), _UNIT, x), orders=1),
    Function("legendre", rewrite=lambda n, x: _GEGENBAUER(_degree(n), _HALF, x), orders=1),
    Function("laguerre", rewrite=lambda n, x: _LAGUERRE(_degree(n), ZERO, x), orders=1),
    Function("assoc_legendre", rewrite=_assoc_legendre, orders=2),
]
