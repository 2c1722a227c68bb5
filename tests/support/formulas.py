"""Random formulas, and their values and derivatives as SymPy and mpmath find them."""

import mpmath
import numpy as np
import sympy as sp
from hypothesis import strategies as st

X, Y, Z, A = sp.symbols("x y z a", real=True)
_THIRD = sp.Rational(1, 3)


def _small(u):
    return u / (1 + u**2)


def _positive(u):
    return _THIRD + u**2


def _root_or_quotient(u):
    return sp.Piecewise((sp.sqrt(u), u > _THIRD), (1 / (u - 1), True))


# Each is defined for every real argument, and keeps moderate values moderate.
_UNARY = [
    *(sp.sin, sp.cos, sp.atan, sp.tanh, sp.asinh, sp.erf, sp.Abs, lambda u: 1 / sp.cosh(u)),
    *(lambda u, f=f: f(_small(u)) for f in (sp.exp, sp.tan, sp.asin, sp.acos, sp.sinh, sp.atanh)),
    *(lambda u, f=f: f(1 + _positive(u)) for f in (sp.log, sp.acosh, sp.sqrt)),
    *(lambda u, n=n: _positive(u) ** sp.Rational(n, 6) for n in (-12, -9, -6, -3, -2, 3, 8)),
    *(lambda u: -u, lambda u: u**2, lambda u: u**3),
    lambda u: sp.Max(0, u) ** sp.Rational(5, 2),
    lambda u: _root_or_quotient(u + Z / 7),
]
_BINARY = [
    *(lambda u, v: u + v, lambda u, v: u - v, lambda u, v: u * v) * 3,
    lambda u, v: u / _positive(v),
    lambda u, v: _positive(u) ** _small(v),
    lambda u, v: sp.atan2(u, v + _THIRD / 7),
    lambda u, v: sp.Min(u, v),
    lambda u, v: sp.Piecewise((u, (X < Y) & (Z > 0)), (v, (X >= 0) | (Z <= Y)), (u * v, True)),
]
_LEAVES = [X, Y, Z] * 3 + [A, sp.Integer(2), sp.Rational(-2, 7), sp.Float(0.375), sp.pi / 4]


def _formula(random, depth):
    if depth == 0:
        return random.choice(_LEAVES)
    if random.random() < 0.4:
        return random.choice(_UNARY)(_formula(random, depth - 1))
    return random.choice(_BINARY)(_formula(random, depth - 1), _formula(random, depth // 2))


def formulas(count, depth=3):
    """A strategy for lists of formulas in X, Y, Z and the parameter A."""
    randoms = st.randoms(use_true_random=True)
    return randoms.map(lambda random: [_formula(random, depth) for _ in range(count)])


def derivatives(formula, symbols, points):
    """The values, gradients and Hessians at the points, by differences in 60 digits."""
    function = sp.lambdify(symbols, formula, "mpmath")
    units = np.eye(len(symbols), dtype=int)
    values, gradients, hessians = [], [], []
    with mpmath.workdps(60):
        h = mpmath.mpf(2) ** -60
        for point in points:

            def at(shift, point=point):
                return function(*(float(x) + int(n) * h for x, n in zip(point, shift, strict=True)))

            def curve(u, v):
                return (at(u + v) - at(u - v) - at(v - u) + at(-u - v)) / (4 * h * h)

            values.append(at(0 * units[0]))
            gradients.append([(at(u) - at(-u)) / (2 * h) for u in units])
            hessians.append([[curve(u, v) for v in units] for u in units])
    # SymPy prints some real functions through complex ones.
    return [np.real_if_close(np.array(each, complex)) for each in (values, gradients, hessians)]
