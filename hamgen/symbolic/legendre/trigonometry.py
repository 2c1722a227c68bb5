"""Shorten the entries of a mass matrix by the addition theorems.

SymPy's trigsimp takes seconds for each entry, and may turn sin² into 1 - cos², which loses
digits near the poles.
"""

import math
from collections.abc import Iterator
from itertools import combinations, product

import sympy as sp

_MOST_TERMS = 400


def with_identities_used(formula: sp.Expr) -> sp.Expr:
    """The formula with pairs such as cos a cos b + sin a sin b joined, if that is shorter."""
    if not (formula.has(sp.sin) and formula.has(sp.cos)):
        return formula
    result = sp.Add(*_multiplied_out(formula))
    while joined := _one_pair_joined(result):
        (result,) = joined
    result = sp.factor_terms(result)
    return result if sp.count_ops(result) < sp.count_ops(formula) else formula


def _multiplied_out(formula: sp.Expr) -> list[sp.Expr]:
    """The terms. Only sums that hold sines or cosines are opened."""
    if not formula.has(sp.sin, sp.cos):
        return [formula]
    if formula.is_Add:
        return [term for part in formula.args for term in _multiplied_out(part)]
    is_square = formula.is_Pow and formula.exp == 2 and formula.base.is_Add
    if not (formula.is_Mul or is_square):
        return [formula]
    factors = list(map(_multiplied_out, [formula.base] * 2 if is_square else formula.args))
    if math.prod(map(len, factors)) > _MOST_TERMS:
        return [formula]
    return [sp.Mul(*choice) for choice in product(*factors)]


def _one_pair_joined(formula: sp.Expr) -> tuple[sp.Expr] | None:
    terms = dict.fromkeys(sp.Add.make_args(formula))
    for term in terms:
        for first, second in _pairs_of_waves(term):
            rest, a, b = term / first / second, first.args[0], second.args[0]
            for sign in (1, -1):
                if isinstance(second, sp.cos):
                    partner, joined = sign * sp.sin(a) * sp.sin(b), sp.cos(a - sign * b)
                else:
                    partner, joined = sign * sp.sin(a) * sp.cos(b), sp.sin(b + sign * a)
                if (other := rest * partner) in terms and other != term:
                    return (sp.Add(*(t for t in terms if t not in (term, other)), rest * joined),)
    return None


def _pairs_of_waves(term: sp.Expr) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """Two factors, of which the first is a cosine and the second a sine or a cosine."""
    waves = []
    for factor in sp.Mul.make_args(term):
        base, exponent = factor.as_base_exp()
        if isinstance(base, sp.sin | sp.cos) and exponent.is_Integer:
            waves += [base] * min(int(exponent), 2)
    waves.sort(key=lambda wave: isinstance(wave, sp.sin))
    return ((a, b) for a, b in combinations(waves, 2) if isinstance(a, sp.cos))
