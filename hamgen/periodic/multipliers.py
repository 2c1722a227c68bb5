"""Floquet multipliers, each to its own relative accuracy, and the verdict on stability.

The directions along the orbit and off its energy shell are projected out before any eigenvalue
is taken. They form a Jordan block, whose eigenvalues move by the square root of any error.
"""

from typing import NamedTuple

import numpy as np

from hamgen.periodic.search import Closed
from hamgen.periodic.shooting import Shooter

_WORST_CONDITION = 1e4  # of one piece of the orbit
_MOST_HALVINGS = 9
_SWEEPS = 40
_DECOUPLED = 1e-11
_LEAST_MARGIN = 1e-7


class Spectrum(NamedTuple):
    """The multipliers, largest first but with the trivial ones last."""

    multipliers: np.ndarray
    is_stable: bool
    margin: float  # how far beyond 1 a modulus must lie to count


def spectrum(shooter: Shooter, closed: Closed) -> Spectrum:
    """The multipliers of a closed orbit."""
    shot, reach = closed.shot, closed.shot.reach
    scales = _balanced(reach, closed.scales)
    pieces = _pieces(shooter, shot.x, 0.0, shot.period, scales, _MOST_HALVINGS)
    bases = [shooter.across(x, scales) for x, _ in pieces]
    factors = [
        end.T @ matrix @ start
        for (_, matrix), start, end in zip(pieces, bases, bases[1:] + bases[:1], strict=True)
    ]
    shear = np.linalg.norm(reach * scales / scales[:, None], 2)
    noise = 30 * max(shooter.accuracy, closed.gap) * shear
    values = np.concatenate([[], *(_eigenvalues(*block, noise) for block in _blocks(factors))])
    sizes = np.log(np.abs(values)).round(10)  # rounding must not part the pairs on the unit circle
    values = values.astype(complex)[np.lexsort((-values.imag, -values.real, -sizes))]
    margin = max(_LEAST_MARGIN, noise)
    trivial = np.ones(len(shot.x) - len(values))
    return Spectrum(np.append(values, trivial), bool((np.abs(values) <= 1 + margin).all()), margin)


def _balanced(reach: np.ndarray, scales: np.ndarray) -> np.ndarray:
    """Units in which each variable moves the others as much as they move it (Osborne 1960)."""
    scales = scales.copy()
    for _ in range(_SWEEPS):
        for i in range(len(scales)):
            moved = np.linalg.norm(reach[i] * scales / scales[i])
            moving = np.linalg.norm(reach[:, i] * scales[i] / scales)
            scales[i] *= np.sqrt(moved / moving)
    return scales


def _pieces(
    shooter: Shooter, x: np.ndarray, after: float, span: float, scales: np.ndarray, halvings: int
) -> list[tuple[np.ndarray, np.ndarray]]:
    """Starts and tangent matrices of stretches so short that no direction is lost in rounding."""
    matrix = shooter.follow(x, span, after)[1][0] * scales / scales[:, None]
    half = (
        span // 2 if shooter.is_map else span * 0.4860679775
    )  # symmetric orbits have kinks at 1/2
    if not (halvings and half) or np.linalg.cond(matrix) <= _WORST_CONDITION:
        return [(x, matrix)]
    middle = shooter.follow(x, half, after)[0][0]
    return [
        *_pieces(shooter, x, after, half, scales, halvings - 1),
        *_pieces(shooter, middle, after + half, span - half, scales, halvings - 1),
    ]


def _blocks(factors: list[np.ndarray]) -> list[tuple[np.ndarray, float]]:
    """Diagonal blocks of the factors' product, as a matrix and the logarithm of its scale.

    Repeated QR through the factors parts eigenvalues of unlike size without forming the product.
    """
    size = len(factors[0])
    if not size:
        return []
    basis = np.linalg.qr(np.random.default_rng(0).normal(size=(size, size))).Q
    for _ in range(_SWEEPS):
        first, triangles = basis, []
        for factor in factors:
            basis, triangle = np.linalg.qr(factor @ basis)
            triangles.append(triangle)
    turn = first.T @ basis
    cuts = [i for i in range(1, size) if np.abs(turn[i:, :i]).max() < _DECOUPLED]
    blocks = []
    for part in map(slice, [0, *cuts], [*cuts, size]):
        product, log_scale = np.eye(part.stop - part.start), 0.0
        for triangle in triangles:
            product = triangle[part, part] @ product
            largest = np.abs(product).max() or 1.0
            product, log_scale = product / largest, log_scale + np.log(largest)
        blocks.append((turn[part, part] @ product, log_scale))
    return blocks


def _eigenvalues(block: np.ndarray, log_scale: float, noise: float) -> np.ndarray:
    """Eigenvalues, with those that are ±1 to within `noise` taken out exactly, one by one.

    A further integral of motion brings another Jordan block at 1. A singular value tells it from
    a weak instability, where the eigenvalues cannot.
    """
    matrix, exact = block * np.exp(log_scale), []
    for root in (1.0, -1.0):
        while len(matrix):
            _, singular, right = np.linalg.svd(matrix - root * np.eye(len(matrix)))
            if singular[-1] > noise:
                break
            matrix = right[:-1] @ matrix @ right[:-1].T
            exact.append(root)
    return np.append(np.linalg.eigvals(matrix), exact)
