"""Recognise free motion under a force, seen from a frame that may rotate."""

from functools import lru_cache
from typing import NamedTuple

from hamgen.symbolic.analysis.dynamics import Dynamics
from hamgen.symbolic.analysis.linear import at_origin, commute
from hamgen.symbolic.graph.algebra import Value, total
from hamgen.symbolic.graph.derivatives import Gradient


class Plane(NamedTuple):
    """Two coordinates that turn, as their momenta do: q[i]' holds rate * q[j]."""

    i: int
    j: int
    rate: Value


class Frame(NamedTuple):
    """q' = G p and p' = F(q, t), once the turning of some planes is taken out."""

    velocities: list[Value]  # G p
    planes: list[Plane]
    springs: list[Value]  # the part of F that the kinetic terms hold, as in (p - A)²


@lru_cache(maxsize=64)
def frame_of(dynamics: Dynamics) -> Frame | None:
    """The form that Runge–Kutta–Nyström methods need, if H has it."""
    split, n = dynamics.split, dynamics.dim // 2
    if not (split and split.is_quadratic):
        return None
    rates = dynamics.field(split.kinetic)
    rows, shifts = dynamics.jacobian(rates), at_origin(rates)
    (turning, masses), (stiffness, momentum_turning) = (
        (_block(half, 0, n), _block(half, n, n)) for half in (rows[:n], rows[n:])
    )
    planes = [Plane(i, j, rate) for i, row in enumerate(turning) for j, rate in row.items()]
    if (
        any(shifts[:n])
        or turning != momentum_turning
        or any(turning[j] != {i: -rate} for i, j, rate in planes)
        or not commute(turning, masses)
    ):
        return None
    return Frame(
        [total(entry * dynamics.x[n + j] for j, entry in row.items()) for row in masses],
        [each for each in planes if each.i < each.j],
        [
            total([shift, *(entry * dynamics.x[j] for j, entry in row.items())])
            for shift, row in zip(shifts[n:], stiffness, strict=True)
        ],
    )


def _block(rows: list[Gradient], first: int, size: int) -> list[Gradient]:
    return [{j - first: it for j, it in row.items() if 0 <= j - first < size} for row in rows]
