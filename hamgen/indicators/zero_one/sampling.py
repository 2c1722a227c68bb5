"""Sample an observable along orbits."""

import math
from typing import NamedTuple

import numpy as np
import sympy as sp

from hamgen.indicators.zero_one.signal import Array
from hamgen.runs.execute import execute
from hamgen.runs.run import Run
from hamgen.runs.trace import Request, Trace

_ROLE = "the observable"
_MOST_NOISE = 1e-6


class Series(NamedTuple):
    """An observable along one orbit, from its start."""

    values: Array
    interval: float

    def until(self, elapsed: float) -> Array:
        """The values up to a time."""
        return self.values[: sample_count(elapsed, self.interval)]


def sample_count(span: float, interval: float) -> int:
    """How many samples fall within a span, the first included."""
    return math.floor(span / interval * (1 + 1e-14)) + 1


class Sampler:
    """Samples one observable. Changes below `noise`, relative to its size, may be mere error."""

    def __init__(self, run: Run, observable: object, *, keeps_offset: bool) -> None:
        model = run.system.model
        formula = model.read(observable, _ROLE)
        if not keeps_offset and isinstance(formula, sp.Add):
            # A large constant would only hide the signal's digits.
            moving = [*model.variables, *([] if model.time is None else [model.time])]
            formula = formula.as_independent(*moving, as_Add=True)[1]
        self._observable = model.lowering(_ROLE).value(formula)
        self.noise = 0.0 if model.kind == "map" else min(10 * run.tol, _MOST_NOISE)

    def sample(self, run: Run, intervals: Array | float) -> tuple[Trace, list[Series]]:
        """Integrate once, and cut each series where its orbit ended."""
        each, span = np.broadcast_to(intervals, len(run.starts)), run.elapsed[-1]
        count = sample_count(span, each.min(initial=span))
        trace = execute(run, Request(intervals=each, samples=count, observable=self._observable))
        found, durations = [], np.nan_to_num(trace.duration)
        for values, h, end in zip(trace.outputs.pop("samples"), each, durations, strict=True):
            values = values[: sample_count(end, h)]
            # A tick at the very end may have been lost to rounding.
            found.append(Series(values[:-1] if np.isnan(values[-1]) else values, float(h)))
        return trace, found
