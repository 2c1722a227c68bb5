"""Check the arguments that all runs share, and put them in the form that the engine reads."""

import math

import numpy as np
from numpy.typing import ArrayLike

from hamgen.checks import real_array, require_memory
from hamgen.errors import InputError
from hamgen.symbolic.parsing.formulas import listing, name_of
from hamgen.systems import System

# Unit vectors that span less than this are dependent to within their own rounding.
_LEAST_INDEPENDENCE = 1e-14
_MOST_ITERATIONS = 2**53


def checked_starts(system: System, x0: ArrayLike) -> np.ndarray:
    """The starts, with the state on the last axis."""
    starts = real_array(system.model.plain.states(x0, "x0"), "x0")
    if starts.shape == (0,):
        return starts.reshape(0, system.dim)
    if starts.ndim == 0 and system.dim == 1:
        return starts.reshape(1)
    if starts.shape[-1:] != (system.dim,):
        raise InputError(
            f"x0 has the shape {starts.shape}, but its last axis must hold the {system.dim} "
            f"numbers ({listing(map(name_of, system.variables))}); system.state builds such arrays"
        )
    return starts


def checked_times(system: System, t: ArrayLike, t0: float) -> tuple[np.ndarray, np.ndarray, float]:
    """The times, how long after the start each is, and the direction of the run."""
    times = np.array(real_array(system.model.plain.time(t, "t"), "t"))
    if times.ndim > 1 or not times.size:
        raise InputError(
            f"t has the shape {times.shape}, but must be a time or a 1-d array of them"
        )
    direction = -1.0 if times.flat[-1] < t0 else 1.0
    elapsed = (times.reshape(-1) - t0) * direction
    if not (math.isfinite(elapsed[-1]) and elapsed[0] >= 0) or (
        times.ndim and not (elapsed[1:] >= elapsed[:-1]).all()
    ):
        if not np.isfinite(elapsed).all():
            raise InputError("t holds NaN or an infinity, but every time must be finite")
        raise InputError(
            f"t must be monotonic and lead away from t0 = {t0:g}, but it goes from "
            f"{times[0]:g} to {times[-1]:g} and does not; sort it, or set t0"
        )
    if system.model.kind == "map" and (
        direction < 0 or elapsed[-1] > _MOST_ITERATIONS or (elapsed % 1).any()
    ):
        raise InputError(
            "for a Map, t counts iterations: it must be whole numbers from t0 to 2**53"
        )
    return times, elapsed, direction


def checked_vectors(
    vectors: ArrayLike,
    k: int | None,
    dim: int,
    shape: tuple[int, ...],
    *,
    spare: bool = False,
    scales: np.ndarray | None = None,
) -> np.ndarray:
    """Independent unit rows: (k, dim) for all the orbits of `shape`, or (orbits, k, dim).

    Any number will do if `k` is None. With `spare`, rows after the first `k` are dropped. With
    `scales`, of the shape (*shape, 1, dim), the rows come back in those lengths.
    """
    given = real_array(vectors, "vectors")
    rows = np.atleast_2d(given)
    rows = rows[..., :k, :] if spare else rows
    count = rows.shape[-2]
    if rows.shape[-1] != dim or not 1 <= count <= dim or k not in (None, count):
        raise InputError(
            f"vectors has the shape {given.shape}, but must be {k or f'1 to {dim}'} rows of {dim} "
            "numbers, one row for each deviation vector"
        )
    if rows.ndim > 2 or scales is not None:
        try:
            rows = np.broadcast_to(rows, (*shape, count, dim))
        except ValueError:
            raise InputError(
                f"vectors has the leading shape {rows.shape[:-2]}, which does not fit the "
                f"orbits' {shape}"
            ) from None
        require_memory(rows.size, "vectors", "split the orbits into several calls")
        rows = rows if scales is None else rows / scales
    sizes = np.abs(rows).max(axis=-1, keepdims=True)
    if not (np.isfinite(sizes).all() and sizes.all()):
        raise InputError("vectors holds a row that is zero or not finite; each needs a direction")
    rows = rows / sizes
    rows /= np.sqrt((rows * rows).sum(axis=-1, keepdims=True))
    if count > 1 and (np.linalg.svd(rows, compute_uv=False)[..., -1] < _LEAST_INDEPENDENCE).any():
        raise InputError(
            "the rows of vectors are linearly dependent; give independent ones, or leave them out"
        )
    return np.ascontiguousarray(rows if rows.ndim == 2 else rows.reshape(-1, count, dim))
