"""Sort the terms of a Lagrangian by how they hold the velocities. Nothing is expanded."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import product

import sympy as sp

from hamgen.symbolic.legendre.trigonometry import with_identities_used

# A coefficient for each product of velocities, which are given by their positions in rising order.
Quadratic = dict[tuple[int, ...], sp.Expr]
Positions = Mapping[sp.Symbol, int]


def sorted_terms(
    formula: sp.Expr, velocities: Positions
) -> tuple[Quadratic, dict[sp.Expr, sp.Expr]]:
    """The part of degree 2 at most, and the coefficient of every other function of velocities."""
    quadratics, others = [], defaultdict(list)
    for coefficient, part in _terms(formula, velocities):
        if (quadratic := as_quadratic(part, velocities)) is None:
            others[part].append(coefficient)
        else:
            quadratics.append({key: coefficient * value for key, value in quadratic.items()})
    sums = {part: sp.Add(*coefficients) for part, coefficients in others.items()}
    return tidied(_sum(quadratics)), {part: total for part, total in sums.items() if total != 0}


def as_quadratic(formula: sp.Expr, velocities: Positions) -> Quadratic | None:
    """None unless the formula is a polynomial of degree 2 at most in the velocities."""
    if not _holds(formula, velocities):
        return {(): formula}
    if formula in velocities:
        return {(velocities[formula],): sp.S.One}
    is_square = formula.is_Pow and formula.exp.is_Number and (formula.exp - 2).is_zero
    if not (formula.is_Add or formula.is_Mul or is_square):
        return None
    parts = []
    for argument in [formula.base] * 2 if is_square else formula.args:
        if (part := as_quadratic(argument, velocities)) is None:
            return None
        parts.append(part)
    if formula.is_Add:
        return _sum(parts)
    if sum(max(map(len, part), default=0) for part in parts) > 2:
        return None
    return _sum(
        {tuple(sorted(sum((key for key, _ in choice), ()))): sp.Mul(*(c for _, c in choice))}
        for choice in product(*(part.items() for part in parts))
    )


def tidied(quadratic: Quadratic) -> Quadratic:
    """Without the sin² + cos² that Cartesian velocities bring, or terms that then vanish."""
    short = {key: with_identities_used(value) if key else value for key, value in quadratic.items()}
    return {key: value for key, value in short.items() if not (value.is_Number and value.is_zero)}


def hessian(quadratic: Quadratic, block: list[int]) -> list[list[sp.Expr]]:
    """The second derivatives by the velocities at these positions."""
    return [
        [(1 + (i == j)) * quadratic.get((min(i, j), max(i, j)), sp.S.Zero) for j in block]
        for i in block
    ]


def _terms(formula: sp.Expr, velocities: Positions) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """Each term as a coefficient and the rest, also of a sum under a factor such as exp(t)."""
    for term in sp.Add.make_args(formula):
        factors = sp.Mul.make_args(term)
        moving = sp.Mul(*(each for each in factors if _holds(each, velocities)))
        coefficient = sp.Mul(*(each for each in factors if not _holds(each, velocities)))
        if moving.is_Add:
            yield from ((coefficient * c, part) for c, part in _terms(moving, velocities))
        else:
            yield coefficient, moving


def _holds(formula: sp.Expr, velocities: Positions) -> bool:
    return not velocities.keys().isdisjoint(formula.free_symbols)


def _sum(quadratics: Iterable[Quadratic]) -> Quadratic:
    terms = defaultdict(list)
    for quadratic in quadratics:
        for key, value in quadratic.items():
            terms[key].append(value)
    return {key: sp.Add(*values) for key, values in terms.items()}
