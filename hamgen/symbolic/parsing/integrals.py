"""SymPy's `Integral`, as a formula may hold it."""

from collections.abc import Iterable, Sequence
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
    """Whether it is a number. With integrals, only if SymPy vouches for them, and quickly."""
    if not formula.is_number or _depth(formula) > 1:
        return False
    try:
        return all(each.evalf(17, strict=True).is_Float for each in formula.atoms(sp.Integral))
    except (PrecisionExhausted, ArithmeticError, ValueError):
        return False


def needs_quadrature(formulas: Iterable[sp.Expr]) -> bool:
    """Whether any of them has an integral that the compiled code works out."""
    return any(not is_constant(each) for f in formulas for each in f.atoms(sp.Integral))
