"""Judge a symmetric matrix of formulas by its values at a few arbitrary points."""

from collections.abc import Mapping
from contextlib import suppress
from random import Random

import numpy as np
import sympy as sp

Matrix = list[list[sp.Expr]]

_SCALES = (1.0, -1.0, 1e-3, 1e3)
_ROUNDING = 1e-13  # a matrix that is singular but for the rounding of its decimals is singular
_BALANCING_ROUNDS = 40


def samples(matrix: Matrix, params: Mapping[sp.Expr, float]) -> list[np.ndarray]:
    """Its values where it has any, with rows and columns scaled so that units do not matter."""
    symbols = sorted(sp.Tuple(*(e for row in matrix for e in row)).free_symbols, key=str)
    random, found = Random(0), []
    for scale in _SCALES:
        point = {s: sp.Float(params.get(s, scale * random.uniform(0.1, 0.9)), 30) for s in symbols}
        with suppress(ArithmeticError, TypeError, ValueError):
            values = np.array([[complex(e.xreplace(point)) for e in row] for row in matrix])
            if np.isfinite(values).all():
                found.append(_balanced(values))
    return found


def null_direction(values: list[np.ndarray]) -> list[int]:
    """The rows that take part in a null vector, if the matrix has one at every point."""
    if not values or not all(map(_is_singular, values)):
        return []
    return np.flatnonzero(abs(np.linalg.svd(values[0])[2][-1]) > 1e-6).tolist()


def definiteness(values: list[np.ndarray]) -> list[bool]:
    """Whether the matrix is definite, at each point where it is real and regular."""
    real = (each.real for each in values if not (each.imag.any() or _is_singular(each)))
    return [len(set(np.sign(np.linalg.eigvalsh(each)))) == 1 for each in real]


def _is_singular(values: np.ndarray) -> bool:
    return bool(np.linalg.svd(values, compute_uv=False)[-1] <= _ROUNDING)


def _balanced(values: np.ndarray) -> np.ndarray:
    """The largest entry of each row is brought to 1, unless the row is 0."""
    if (diagonal := np.sqrt(abs(values.diagonal()))).all():
        values = values / diagonal / diagonal[:, None]
    for _ in range(_BALANCING_ROUNDS):
        sizes = np.sqrt(abs(values).max(axis=1))
        sizes[sizes == 0] = 1
        values = values / sizes / sizes[:, None]
    return values
