"""Go through a batch in parts, for indicators that hold a series for each running orbit."""

from collections.abc import Iterator
from dataclasses import fields, replace

import numpy as np

from hamgen.resources import memory_limit
from hamgen.runs.diagnostics import Diagnostics
from hamgen.runs.progress import Progress
from hamgen.runs.run import Run
from hamgen.runs.trace import Request, Trace

_ORBITS_IN_FLIGHT = 16  # in one thread, at the widest vectors
_NUMBERS_FOR_A_THREAD = 1 << 20


def parts(run: Run, numbers: float) -> Iterator[tuple[slice, Run]]:
    """Parts that fill the threads, if each orbit needs that many doubles. They share one bar."""
    rounds = max(1, _NUMBERS_FOR_A_THREAD // (_ORBITS_IN_FLIGHT * numbers))
    size = int(max(1, min(run.threads * _ORBITS_IN_FLIGHT * rounds, memory_limit() / 32 / numbers)))
    count = len(run.starts)
    if count <= size:
        yield slice(0, count), run.part(slice(None))
        return
    with Progress(run.progress, count) as progress:
        for first in range(0, count, size):
            orbits = slice(first, min(first + size, count))
            yield (
                orbits,
                replace(run.part(orbits), progress=progress.next_part(orbits.stop - first)),
            )
            progress.show(orbits.stop)


def aside(run: Run) -> Run:
    """The same run as a side computation: with no bar, and its failures not reported."""
    return replace(run, progress=False, diagnostics=Diagnostics())


def request_for(request: Request, orbits: slice) -> Request:
    """The request for some of the orbits."""
    vectors, intervals = request.vectors, request.intervals
    return replace(
        request,
        vectors=vectors[orbits] if vectors is not None and vectors.ndim == 3 else vectors,
        intervals=None if intervals is None else intervals[orbits],
        settings=tuple(replace(each, values=each.values[orbits]) for each in request.settings),
    )


def at_rows(trace: Trace, rows: np.ndarray) -> Trace:
    """The trace at some of its times only."""
    return replace(trace, outputs={name: each[:, rows] for name, each in trace.outputs.items()})


def joined(traces: list[Trace]) -> Trace:
    """One trace from those of successive parts."""
    firsts = np.cumsum([0, *(len(each.status) for each in traces[:-1])])
    logs = {}
    for name, log in traces[0].logs.items():
        shifts = np.outer(firsts, np.eye(1, log.shape[1]))
        logs[name] = np.vstack([it.logs[name] + n for it, n in zip(traces, shifts, strict=True)])
    names = {each.name for each in fields(Trace)} - {"outputs", "logs"}
    columns = {name: np.concatenate([getattr(each, name) for each in traces]) for name in names}
    outputs = {
        name: np.concatenate([each.outputs[name] for each in traces]) for name in traces[0].outputs
    }
    return Trace(**columns, outputs=outputs, logs=logs)
