"""heyoka's batch mode, in the fastest of its configurations on this machine."""

import json
import sys
from functools import partial
from itertools import product
from typing import Any

import heyoka as hy
import numpy as np

from benchmarks import OUTPUT
from benchmarks.cases import Case
from benchmarks.equations import state_and_sali, with_vectors
from benchmarks.runners import Run
from benchmarks.taylor_form import FORMS, taylor_system
from benchmarks.timing import interleave

# heyoka's tolerance only picks its order. These give 7, 10, 12, 14, 16, 17 and 18: the rungs are
# close where round-off bends the curve.
TOLERANCES = (1e-5, 1e-7, 1e-9, 1e-11, 1e-13, 3e-14, 1e-14)
TUNING_TOLERANCE = 1e-11
TUNING_ORBITS = 128


def runs(case: Case, x0: np.ndarray, quick: bool) -> dict[float, Run]:
    """One compiled integrator for each tolerance. The ladder is never cut: ratios rest on it."""
    best = configuration(case)
    return {tol: Run(_job(case, x0, tol, **best)) for tol in TOLERANCES}


def configuration(case: Case) -> dict[str, Any]:
    """The fastest form of the equations, batch size and mode; searched once, then kept on disk."""
    path = OUTPUT / "cache" / f"{case.name}-heyoka-{hy.__version__}.json"
    if not path.exists():
        print(f"{case.name}: searching for heyoka's best configuration", file=sys.stderr)
        width = hy.recommended_simd_size()
        unrolled = product(FORMS, [max(width // 2, 1), width, 2 * width], [False])
        compact = product(FORMS, [2 * width, 4 * width, 8 * width], [True])
        best = _fastest(case, [*unrolled, *compact])
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(best))
    return json.loads(path.read_text())


def propagate(integrator: Any, starts: np.ndarray, t: float) -> np.ndarray:
    """Take every row of `starts` to time `t`, a batch at a time, with one integrator."""
    size, state = integrator.batch_size, integrator.state
    padded = np.resize(starts, (-(-len(starts) // size) * size, starts.shape[1]))
    for batch in padded.reshape(-1, size, starts.shape[1]):
        integrator.set_time(0.0)
        state[:] = batch.T
        integrator.propagate_until(t)
        # One lane that breaks down stops its whole batch.
        if integrator.time.min() != t:
            raise RuntimeError(f"heyoka stopped early: {integrator.propagate_res}")
        batch[:] = state.T
    return padded[: len(starts)]


def _job(case: Case, x0: np.ndarray, tol: float, form: str, batch: int, compact: bool) -> partial:
    starts = with_vectors(case, x0)
    integrator = hy.taylor_adaptive_batch(
        taylor_system(case, 2, form),
        np.zeros((starts.shape[1], batch)),
        tol=tol,
        compact_mode=compact,
        fast_math=True,
        force_avx512=True,
    )
    return partial(_sali, integrator, starts, case.t)


def _sali(integrator: Any, starts: np.ndarray, t: float) -> tuple:
    return state_and_sali(propagate(integrator, starts, t))


def _fastest(case: Case, choices: list[tuple]) -> dict[str, Any]:
    x0 = case.x0[:TUNING_ORBITS]
    jobs = {choice: _job(case, x0, TUNING_TOLERANCE, *choice) for choice in choices}
    timings = interleave(jobs, repeats=5)
    for choice, timing in timings.items():
        print(f"  {choice}: {1e6 * timing.cpu / len(x0):.0f} µs/orbit", file=sys.stderr)
    best = min(timings, key=lambda choice: timings[choice].cpu)
    return dict(zip(("form", "batch", "compact"), best, strict=True))
