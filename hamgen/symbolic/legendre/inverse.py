"""Products with the inverse of a mass matrix, as formulas that share their parts."""

from collections.abc import Callable
from functools import cache
from itertools import combinations_with_replacement

import sympy as sp

from hamgen.errors import ModelError
from hamgen.symbolic.legendre.sampling import Matrix
from hamgen.symbolic.parsing.sums import MAX_OPERATIONS

Vector = list[sp.Expr]
Form = Callable[[Vector, Vector], sp.Expr]

_MOST_FOR_COFACTORS = 6


def inverse_form(matrix: Matrix, definite: list[bool]) -> Form:
    """The function aᵀM⁻¹b, given whether M is definite at some points.

    Elimination is the shorter, but a pivot of an indefinite matrix can vanish where the matrix is
    regular, as at the edge of an ergosphere.
    """
    if len(matrix) <= _MOST_FOR_COFACTORS:
        return _by_elimination(matrix) if definite and all(definite) else _by_cofactors(matrix)
    if definite and not any(definite):
        raise ModelError(
            f"L couples {len(matrix)} velocities by a mass matrix that is not definite, and the "
            f"limit for that is {_MOST_FOR_COFACTORS}; give the Hamiltonian instead"
        )
    return _by_elimination(matrix)


def _by_elimination(matrix: Matrix) -> Form:
    """M = LDLᵀ, taking first the rows with the fewest couplings and the simplest pivots.

    For a top, that cancels the terms that would otherwise cost digits near the vertical.
    """
    rows = {i: {j: e for j, e in enumerate(row) if e != 0} for i, row in enumerate(matrix)}
    steps, size = [], cache(lambda formula: 1 + sum(map(size, formula.args)))
    while rows:
        k = min(rows, key=lambda i: (len(rows[i]), size(rows[i].get(i, sp.S.Zero))))
        row = rows.pop(k)
        pivot = row.pop(k, sp.S.Zero)
        if size(pivot) > MAX_OPERATIONS // 4:
            raise ModelError(
                f"L couples {len(matrix)} velocities so closely that H would be larger than the "
                f"limit of {MAX_OPERATIONS:,} operations; choose coordinates that couple fewer"
            )
        for i, j in combinations_with_replacement(row, 2):
            rows[i][j] = rows[j][i] = rows[i].get(j, 0) - row[i] * row[j] / pivot
        for i in row:
            del rows[i][k]
        steps.append((k, pivot, row))

    def reduced(vector: Vector) -> Vector:
        vector = list(vector)
        for k, pivot, row in steps:
            for i, entry in row.items():
                vector[i] -= entry / pivot * vector[k]
        return vector

    def form(a: Vector, b: Vector) -> sp.Expr:
        a, b = reduced(a), reduced(b)
        return sp.Add(*(a[k] * b[k] / pivot for k, pivot, _ in steps))

    return form


def _by_cofactors(matrix: Matrix) -> Form:
    every = tuple(range(len(matrix)))

    @cache
    def minor(rows: tuple[int, ...], columns: tuple[int, ...]) -> sp.Expr:
        terms = (
            (-1) ** k * matrix[rows[0]][j] * minor(rows[1:], _without(columns, k))
            for k, j in enumerate(columns)
        )
        return sp.Add(*terms) if rows else sp.S.One

    def form(a: Vector, b: Vector) -> sp.Expr:
        terms = (
            (-1) ** (i + j)
            * minor(_without(every, i), _without(every, j))
            * (a[i] * b[j] + (a[j] * b[i] if i != j else 0))
            for i, j in combinations_with_replacement(every, 2)
        )
        return sp.Add(*terms) / minor(every, every)

    return form


def _without(items: tuple[int, ...], position: int) -> tuple[int, ...]:
    return items[:position] + items[position + 1 :]
