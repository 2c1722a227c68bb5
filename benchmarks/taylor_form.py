"""Equations as heyoka expressions, written to need few products of Taylor series.

A product of two series costs heyoka order² operations, and a sum or a constant factor only order.
So constants stay outside products, and whole powers are products that share their squares.
"""

from functools import cache, reduce
from operator import mul

import heyoka as hy
import sympy as sp

from benchmarks.cases import Case
from benchmarks.equations import gradient, motion

# "jacobian" multiplies each vector by the matrix; "chain" applies the chain rule to the formula.
FORMS = ("jacobian", "chain")


def taylor_system(case: Case, vectors: int = 0, form: str = "chain") -> list[tuple]:
    """(variable, rate) pairs for the state, followed by each deviation vector's."""
    variables, rates = case.system.variables, motion(case)
    system = [(_convert(x), _convert(rate)) for x, rate in zip(variables, rates, strict=True)]
    derive = {"jacobian": _by_jacobian, "chain": _by_chain_rule}[form]
    for index in range(vectors):
        vector = {x: hy.expression(f"deviation{index}_{x}") for x in variables}
        system += [(vector[x], derive(f, vector)) for x, f in zip(variables, rates, strict=True)]
    return system


@cache
def _convert(e: sp.Expr) -> hy.expression:
    if e.is_number:
        return hy.expression(float(e))
    if e.is_Symbol:
        return hy.expression(e.name)
    if e.could_extract_minus_sign() and e.is_Add:
        return -_convert(-e)
    if e.is_Add:
        return hy.sum([_convert(term) for term in e.args])
    if e.is_Mul:
        constant, rest = e.as_coeff_Mul()
        if constant != 1:
            return float(constant) * _convert(rest)
        return reduce(mul, map(_convert, e.args))
    if e.is_Pow:
        if e.exp.is_Integer and e.exp > 2:
            return _convert(e.base ** (e.exp - 1)) * _convert(e.base)
        return _convert(e.base) ** float(e.exp)
    return getattr(hy, e.func.__name__)(*map(_convert, e.args))


def _by_jacobian(rate: sp.Expr, vector: dict) -> hy.expression:
    held = [x for x in vector if x in rate.free_symbols]
    entries = zip(gradient(rate, held), held, strict=True)
    return hy.sum([_times(entry, vector[x]) for entry, x in entries])


def _by_chain_rule(e: sp.Expr, vector: dict) -> hy.expression:
    if e.is_Symbol:
        return vector[e]
    if e.could_extract_minus_sign() and e.is_Add:
        return -_by_chain_rule(-e, vector)
    return hy.sum([_times(slope, _by_chain_rule(part, vector)) for part, slope in _slopes(e)])


@cache
def _slopes(e: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
    """Each argument that varies, with the derivative of `e` by it."""
    constant, rest = e.as_coeff_Mul()
    if constant != 1:
        return [(rest, constant)]
    hole = sp.Dummy()
    return [
        (part, e.func(*e.args[:i], hole, *e.args[i + 1 :]).diff(hole).xreplace({hole: part}))
        for i, part in enumerate(e.args)
        if not part.is_number
    ]


def _times(factor: sp.Expr, series: hy.expression) -> hy.expression:
    constant, rest = factor.as_coeff_Mul()
    return float(constant) * (_convert(rest) * series)
