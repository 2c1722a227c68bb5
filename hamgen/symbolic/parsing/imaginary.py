"""Write a real formula that holds I, such as Abs(x + I*y)**4, in real terms.

SymPy's `as_real_imag` multiplies everything out, and gives up on symbols not known to be real.
"""

from collections.abc import Callable
from functools import cache, reduce
from random import Random
from typing import NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.matrices.expressions.matexpr import MatrixElement

from hamgen.errors import ModelError
from hamgen.symbolic.parsing.sums import written_out

_TAKE_A_PART = (sp.Abs, sp.re, sp.im, sp.arg)
_LARGEST_WHOLE_POWER = 64
_TRIALS = 24


class _Parts(NamedTuple):
    real: sp.Expr
    imag: sp.Expr = sp.S.Zero

    @property
    def square(self) -> sp.Expr:
        return self.real**2 + self.imag**2

    @property
    def angle(self) -> sp.Expr:
        return sp.atan2(self.imag, self.real, evaluate=False)


def with_imaginary_unit(formula: sp.Basic) -> sp.Basic:
    """An undeclared I in a text is the imaginary unit only where it can hardly be anything else."""
    unit = sp.Symbol("I")

    def is_evident(item: sp.Basic, is_inside: bool, is_factor: bool) -> bool:
        if item == unit:
            return is_inside and is_factor
        is_inside |= isinstance(item, _TAKE_A_PART)
        return all(is_evident(arg, is_inside, item.is_Mul) for arg in item.args)

    if not (formula.has(unit) and is_evident(formula, False, False)):
        return formula
    return formula.xreplace({unit: sp.I})


def in_real_terms(formula: sp.Basic, role: str) -> sp.Basic:
    """The same formula with no I, or an error if it is not real."""
    if not formula.has(sp.I):
        return formula

    def real(item: sp.Basic) -> sp.Basic:
        if not item.has(sp.I):
            return item
        if not isinstance(item, sp.Expr):
            return item.func(*map(real, item.args))
        found = parts(item)
        if not _vanishes(found.imag):
            raise ModelError(
                f"{role} holds the complex number I where it must be real, in {str(item)[:200]}; "
                "take re() or Abs() of it, or if I is meant as a variable, make it with "
                "sympy.Symbol('I')"
            )
        return found.real

    @cache
    def parts(item: sp.Expr) -> _Parts:
        if not item.has(sp.I):
            return _Parts(item)
        if item.is_number:
            return _Parts(*item.as_real_imag())
        if item.is_Add:
            return _Parts(*(sp.Add(*each) for each in zip(*map(parts, item.args), strict=True)))
        if item.is_Mul:
            return reduce(_times, map(parts, item.args))
        if item.is_Pow:
            power = _power(parts(item.base), parts(item.exp))
            return _Parts(*(written_out(each, role) for each in power))  # to bound its size
        if (rule := _RULES.get(item.func)) and (inner := parts(item.args[0])).imag != 0:
            return rule(inner)
        return _Parts(item.func(*map(real, item.args)))

    return written_out(real(formula), role)


def _times(a: _Parts, b: _Parts) -> _Parts:
    return _Parts(a.real * b.real - a.imag * b.imag, a.real * b.imag + a.imag * b.real)


def _exp(z: _Parts) -> _Parts:
    return _Parts(sp.exp(z.real) * sp.cos(z.imag), sp.exp(z.real) * sp.sin(z.imag))


def _log(z: _Parts) -> _Parts:
    return _Parts(sp.log(z.square) / 2, z.angle)


def _power(base: _Parts, exponent: _Parts) -> _Parts:
    n = exponent.real
    if exponent.imag != 0:
        return _exp(_times(exponent, _log(base) if base.imag != 0 else _Parts(sp.log(base.real))))
    if _vanishes(base.imag):
        return _Parts(base.real**n)
    if not (n.is_Number and n % 1 == 0 and 0 < abs(n) <= _LARGEST_WHOLE_POWER):
        size = base.square ** (n / 2)
        return _Parts(size * sp.cos(n * base.angle), size * sp.sin(n * base.angle))
    if n < 0:
        power = _power(base, _Parts(-n))
        return _Parts(power.real * base.square**n, -power.imag * base.square**n)
    result = base
    for digit in f"{int(n):b}"[1:]:
        result = _times(result, result)
        result = _times(result, base) if digit == "1" else result
    return result


_RULES: dict[type, Callable[[_Parts], _Parts]] = {
    sp.Abs: lambda z: _Parts(sp.sqrt(z.square)),
    sp.re: lambda z: _Parts(z.real),
    sp.im: lambda z: _Parts(z.imag),
    sp.arg: lambda z: _Parts(z.angle),
    sp.conjugate: lambda z: _Parts(z.real, -z.imag),
    sp.exp: _exp,
    sp.log: _log,
    sp.sin: lambda z: _Parts(sp.sin(z.real) * sp.cosh(z.imag), sp.cos(z.real) * sp.sinh(z.imag)),
    sp.cos: lambda z: _Parts(sp.cos(z.real) * sp.cosh(z.imag), -sp.sin(z.real) * sp.sinh(z.imag)),
    sp.sinh: lambda z: _Parts(sp.sinh(z.real) * sp.cos(z.imag), sp.cosh(z.real) * sp.sin(z.imag)),
    sp.cosh: lambda z: _Parts(sp.cosh(z.real) * sp.cos(z.imag), sp.sinh(z.real) * sp.sin(z.imag)),
}


def _vanishes(imag: sp.Expr) -> bool:
    """Whether the terms of an imaginary part cancel, at points of many sizes and both signs."""
    if imag == 0:
        return True
    symbols = sorted(imag.atoms(sp.Symbol, sp.Indexed, AppliedUndef, MatrixElement), key=str)
    random, has_value = Random(0), False
    for trial in range(_TRIALS):
        low = -1 if trial % 2 else 0
        point = {s: sp.Float(random.uniform(low, 1) * 3 ** (trial % 5 - 2), 60) for s in symbols}
        size = imag.xreplace(point).evalf(60)
        if size.is_Number and size.is_finite:
            if abs(size) > 1e-14 * _uncancelled(imag, point):
                return False
            has_value = True
    return has_value


def _uncancelled(item: sp.Expr, point: dict[sp.Expr, sp.Float]) -> sp.Expr:
    """The size that it would have if no terms cancelled."""
    if item.is_Add or item.is_Mul:
        return item.func(*(_uncancelled(arg, point) for arg in item.args))
    return abs(item.xreplace(point).evalf())
