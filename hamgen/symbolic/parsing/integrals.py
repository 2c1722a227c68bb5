"""SymPy's `Integral`, as a formula may hold it."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.core.evalf import PrecisionExhausted

from hamgen.symbolic.parsing.bounded import Arithmetic, Refusal

UNSURE = (
    "An Integral is NaN wherever its quadrature rules disagree: it may diverge there, or its "
    "integrand be undefined, too narrow or too oscillatory. Split its range, or change its variable"
)
_DEEPEST = 3
_MOST_PIECEWISE = 3  # SymPy multiplies out their cases


def integral_of(arguments: Sequence[Any], arithmetic: Arithmetic) -> sp.Basic:
    """From the integrand and the ranges in a formula's text."""
    integrand, *ranges = arguments
    if not ranges or not all(isinstance(each[0], sp.Symbol) for each in ranges):
        raise Refusal("Integral needs a name and two limits, as in Integral(exp(-x*u), (u, 0, oo))")
    if _depth(integrand) + len(ranges) > _DEEPEST:
        raise Refusal(f"integrals are nested past the limit of {_DEEPEST}")
    if len(integrand.atoms(sp.Piecewise)) > _MOST_PIECEWISE:
        raise Refusal(f"an integrand is past the limit of {_MOST_PIECEWISE} Piecewise")
    return arithmetic.checked(sp.Integral(integrand, *ranges))


def _depth(formula: sp.Basic) -> int:
    inner = formula.atoms(sp.Integral)
    return max((len(each.limits) + _depth(each.function) for each in inner), default=0)


def is_constant(formula: sp.Expr) -> bool:
    """Whether it is a number. With integrals, only if SymPy finds them surely and quickly."""
    if not formula.is_number or _depth(formula) > 1:
        return False
    return all(map(_is_sure, formula.atoms(sp.Integral)))


@lru_cache(maxsize=256)
def _is_sure(integral: sp.Integral) -> bool:
    """SymPy can miss a peak and still claim every digit, so its value must survive a split."""
    symbol, start, end = integral.limits[0]
    if start.is_finite and end.is_finite:
        middle = start + (end - start) * sp.Rational(3, 7)
    else:
        finite, other = (start, end) if start.is_finite else (end, start)
        middle = (finite if finite.is_finite else 0) + sp.sign(other) * sp.Rational(3, 7)
    try:
        whole, *parts = (
            sp.Integral(integral.function, (symbol, *limits)).evalf(17, strict=True)
            for limits in ((start, end), (start, middle), (middle, end))
        )
        return bool(whole.is_Float and abs(sum(parts) - whole) < 1e-14 * abs(whole))
    except (PrecisionExhausted, ArithmeticError, TypeError, ValueError):
        return False


def needs_quadrature(formulas: Iterable[sp.Expr]) -> bool:
    """Whether any of them has an integral that the compiled code works out."""
    return any(not is_constant(each) for f in formulas for each in f.atoms(sp.Integral))
