"""Hand a run to the engine: with equal steps first, then adaptively where those serve badly."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from hamgen.checks import require_memory
from hamgen.errors import InputError
from hamgen.integrators import DOP853, Method
from hamgen.native.ensemble import Logs, run_job
from hamgen.resources import memory_limit
from hamgen.runs.kernels import kernel_for
from hamgen.runs.progress import Progress
from hamgen.runs.run import Run, Surface, dynamics_of
from hamgen.runs.status import Status
from hamgen.runs.trace import Request, Trace
from hamgen.symbolic.analysis.continuity import is_continuous
from hamgen.symbolic.model import Model

_PENDING = int(Status.PENDING)
# About a millisecond of work, in rounds times the numbers in an orbit's point.
_INLINE_WORK = 1000
_MOST_INLINE_ORBITS = 64


def execute(run: Run, request: Request) -> Trace:
    """Integrate all the orbits. Failures are counted in `run.diagnostics`."""
    if request.k and not run.method.is_adaptive and _force_may_jump(run.system.model):
        raise InputError(
            f"the force may jump (at an Abs, Min, Max, sign or Piecewise), and {run.method.name} "
            "cannot carry deviation vectors across a jump; use method='auto'"
        )
    n = len(run.starts)
    outputs = _allocated(run, request)
    status, cause = np.full(n, _PENDING, np.int32), np.zeros(n, np.int32)
    duration, energy_error, steps, crossings = np.empty((4, n))
    trace, logs = Trace(status, duration, energy_error, steps, outputs), Logs([], [])
    arrays = {
        **outputs,
        **_inputs(run, request),
        "duration": duration,
        "energy_error": energy_error,
        "steps": steps,
        "crossings": crossings,
    }
    pending = n
    with Progress(run.progress, n) as progress:
        for method in (run.method, DOP853):
            if pending:
                _run_pass(run, request, method, arrays, (status, cause), pending, progress, logs)
                pending = int(np.count_nonzero(status == _PENDING))
    run.diagnostics.count_causes(cause)
    if logs.bins:
        trace.bins = np.concatenate(logs.bins).reshape(-1, 4)
    if run.surface:
        _report_crossings(run, run.surface, logs.crossings, crossings)
    return trace


@lru_cache(maxsize=64)
def _force_may_jump(model: Model) -> bool:
    dynamics = dynamics_of(model)
    return model.kind != "map" and bool(dynamics.switches) and not is_continuous(dynamics.rates)


def _allocated(run: Run, request: Request) -> dict[str, np.ndarray]:
    n, rows, dim, k = len(run.starts), len(run.elapsed), run.system.dim, request.k
    tails = {
        "x": (dim,),
        "growth": (k,),
        "tangents": (request.aligned, dim),
        "log_gali": (request.aligned,),
    }
    shapes = {name: (n, rows, *tails.get(name, ())) for name in ("x", *request.outputs)}
    if request.samples:
        shapes["samples"] = (n, request.samples)
    require_memory(
        sum(map(math.prod, shapes.values())) + 6 * n,
        f"the results for {n:,} orbits at {max(rows, request.samples):,} times",
        "ask for fewer times, or split the orbits into several calls",
    )
    return {name: np.empty(shape) for name, shape in shapes.items()}


def _inputs(run: Run, request: Request) -> dict[str, np.ndarray]:
    given = {
        "starts": run.starts,
        "params": run.params,
        "elapsed": run.elapsed,
        "vectors": request.vectors,
        "intervals": request.intervals,
        "bin_widths": request.bin_widths,
    }
    # cffi would take any buffer for doubles without a word.
    inputs = {name: np.ascontiguousarray(a, float) for name, a in given.items() if a is not None}
    return {name: a if a.flags.aligned else a.copy() for name, a in inputs.items()}


def _run_pass(
    run: Run,
    request: Request,
    method: Method,
    arrays: dict[str, np.ndarray],
    fates: tuple[np.ndarray, np.ndarray],
    pending: int,
    progress: Progress,
    logs: Logs,
) -> None:
    kernel = kernel_for(run, request, method)
    ffi, n, threads = kernel.ffi, len(run.starts), min(run.threads, pending)
    fields = _settings(run, request, kernel.lib)
    fields |= {name: ffi.from_buffer("double[]", array) for name, array in arrays.items()}
    fields["status"], fields["cause"] = (ffi.from_buffer("int32_t[]", each) for each in fates)
    fields["is_adaptive"], fields["share"] = method.is_adaptive, -(-pending // threads)
    # The crossings within one step, and so the time of a round, have no bound.
    is_brief = pending <= _MOST_INLINE_ORBITS and not run.surface
    rounds = _INLINE_WORK // (run.system.dim * (request.k + 1) * threads) if is_brief else 0
    try:
        job = ffi.new("Job *", fields)
        run_job(kernel, job, threads, rounds, lambda done: progress.show(n - pending + done), logs)
    except MemoryError:
        raise InputError(
            f"the run needs more than the limit of {memory_limit() / 1e9:,.1f} GB of memory; "
            "ask for fewer crossings, orbits, vectors or threads"
        ) from None


def _settings(run: Run, request: Request, lib: Any) -> dict[str, Any]:
    vectors = request.vectors
    settings = {
        "orbits": len(run.starts),
        "params_stride": run.params.shape[1] if run.params.ndim == 2 else 0,
        "vectors_stride": vectors[0].size if vectors is not None and vectors.ndim == 3 else 0,
        "k": request.k,
        "aligned": request.aligned,
        "t0": run.t0,
        "direction": run.direction,
        "rows": len(run.elapsed),
        "most_samples": request.samples,
        "tol": run.tol,
        "dt": run.dt,
        "may_defer": run.is_auto,
    }
    if request.stop is not None:
        settings["stop_on"] = (
            lib.STOP_ON_SALI if "log_sali" in request.outputs else lib.STOP_ON_GALI
        )
        settings["log_stop"] = math.log(request.stop)
    if run.surface:
        settings["crossing_direction"] = run.surface.direction
        settings["most_crossings"] = run.surface.most_crossings
    return settings


def _report_crossings(
    run: Run, surface: Surface, logs: list[np.ndarray], counts: np.ndarray
) -> None:
    """Drop the rows of steps that were taken back, as templates/engine/job.h describes."""
    rows = np.concatenate([np.empty(0), *logs]).reshape(-1, 3 + run.system.dim)
    orbit, number = rows[:, :2].T.astype(np.int64)
    counts = counts.astype(np.int64)
    (valid,) = np.nonzero(number < counts[orbit])
    latest = np.zeros(counts.sum(), np.int64)
    np.maximum.at(latest, (np.cumsum(counts) - counts)[orbit[valid]] + number[valid], valid)
    surface.collect(orbit[latest], run.t0 + run.direction * rows[latest, 2], rows[latest, 3:])
