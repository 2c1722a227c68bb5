"""Errors against heyoka at 1e-16, and the comparison of times at equal error."""

import hashlib
from dataclasses import dataclass

import heyoka as hy
import numpy as np

from benchmarks import OUTPUT
from benchmarks.cases import Case
from benchmarks.runners.heyoka import propagate
from benchmarks.taylor_form import taylor_system

FEW = 4


@dataclass(frozen=True)
class Reference:
    """Final states, their own error, and a few orbits whose errors sit at the lower quartile."""

    x: np.ndarray
    floor: float
    typical: np.ndarray


@dataclass(frozen=True)
class Point:
    """One program at one setting: µs for each orbit, by the wall and CPU clocks, and its error."""

    program: str
    setting: float
    wall: float
    cpu: float
    error: float
    orbits: int


def fingerprint(case: Case) -> str:
    """A file name that changes whenever the case does."""
    content = f"{case.H} {case.t}".encode() + case.x0.tobytes()
    return f"{case.name}-{hashlib.sha256(content).hexdigest()[:12]}"


def reference(case: Case) -> Reference:
    """The reference states, kept on disk. A second, tighter run shows their round-off."""
    path = OUTPUT / "cache" / f"{fingerprint(case)}.npy"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        np.save(path, [_final_states(case, tol) for tol in (1e-16, 1e-18, 1e-10)])
    x, tighter, looser = np.load(path)
    first = max(0, len(x) // 4 - FEW // 2)
    typical = np.argsort(distances(looser, x))[first : first + FEW]
    return Reference(x, lower_quartile(distances(tighter, x)), typical)


def distances(x: np.ndarray, exact: np.ndarray) -> np.ndarray:
    """Each orbit's state error; infinite if it failed."""
    errors = np.linalg.norm(x - exact, axis=-1)
    return np.where(np.isnan(errors), np.inf, errors)


def lower_quartile(errors: np.ndarray) -> float:
    """The ensemble's error. Chaotic orbits, whose errors say little, lie above it."""
    return float(np.quantile(errors, 0.25, method="lower"))


def speedup(ours: Point, curve: list[Point], floor: float, clock: str) -> tuple[float, str]:
    """The peer's time at our error over our time, and a remark if that is not an interpolation.

    A setting that another beats in both time and error is left out of the peer's curve.
    """
    if not np.isfinite(ours.error):
        return float("nan"), "our orbits failed"
    # Errors this small are the reference's own, so they all count as equal.
    least = 2 * floor
    front: list[tuple[float, float]] = []
    for error, time in sorted((max(p.error, least), getattr(p, clock)) for p in curve):
        if not front or time < front[-1][1]:
            front.append((error, time))
    error = max(ours.error, least)
    ratio = float(np.exp(np.interp(np.log(error), *np.log(front).T))) / getattr(ours, clock)
    remarks = {
        "at the reference's round-off floor": ours.error <= least,
        "a lower bound: the peer was never this accurate": error < front[0][0],
        "an upper bound: the peer's fastest setting is more accurate": error > front[-1][0],
    }
    return ratio, "; ".join(remark for remark, applies in remarks.items() if applies)


def _final_states(case: Case, tol: float) -> np.ndarray:
    lanes = np.zeros((case.system.dim, hy.recommended_simd_size()))
    integrator = hy.taylor_adaptive_batch(
        taylor_system(case), lanes, tol=tol, high_accuracy=True, compact_mode=True
    )
    return propagate(integrator, case.x0, case.t)
