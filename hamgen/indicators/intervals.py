"""The time between samples of an orbit: the user's, or one from the orbit's own time scale."""

import math
from dataclasses import replace

import numpy as np

from hamgen.checks import positive_number, whole_number
from hamgen.errors import InputError
from hamgen.indicators.parts import aside
from hamgen.integrators import DOP853
from hamgen.runs.execute import execute
from hamgen.runs.run import Run
from hamgen.runs.trace import Request
from hamgen.status import Status

_TOL = 1e-9
_STEPS_IN_A_RADIAN = 3.5  # what DOP853 takes at that tolerance
_ENOUGH_STEPS = 50
_LEVELS = 14


def checked_interval(run: Run, given: float) -> float:
    """An interval that fits into the run."""
    given = run.system.model.plain.time(given, "interval")
    interval, span = positive_number(given, "interval"), run.elapsed[-1]
    if run.system.model.kind == "map":
        whole_number(interval, "for a Map, interval", 1)
    if not span * 2.0**-40 <= interval <= span:
        raise InputError(
            f"interval is {interval:g}, but must fit from 1 to 2**40 times into the run, which "
            f"lasts {span:g}; change it, or leave it out"
        )
    return interval


def time_scales(run: Run) -> tuple[np.ndarray, np.ndarray]:
    """For each orbit of a flow, about 1/ω for the fastest frequency ω that matters early on.

    An adaptive step measures that in any units, and at an equilibrium too if a deviation vector
    goes along. Trial runs grow fourfold until they are long enough. They are powers of 4, so the
    answer depends on neither the length of the run (unless it is short) nor its settings.

    Also returns how long each orbit lasts, if it ends within its trials, and else infinity.
    """
    span = run.elapsed[-1]
    left = np.arange(len(run.starts))
    scales, lives = np.full(len(left), span), np.full(len(left), np.inf)
    pilot = replace(aside(run), method=DOP853, tol=_TOL, dt=0.0)
    top, fewest = math.ceil(math.log2(span) / 2), np.full(len(left), np.inf)
    for level in range(max(top - _LEVELS, -500), top + 1):
        trace = execute(pilot.part(left).until(min(4.0**level, span)), Request(k=1))
        # Even the shortest run takes some steps, to find their size.
        fewest[left] = np.fmin(fewest[left], trace.steps)
        steps = np.maximum(trace.steps - fewest[left], 1)
        # The steps that close in on a singularity say nothing of the orbit before it.
        is_sound = (trace.status < Status.FAILED) & (trace.duration > 0)
        scales[left[is_sound]] = _STEPS_IN_A_RADIAN * (trace.duration / steps)[is_sound]
        has_ended = trace.status != Status.OK
        lives[left[has_ended]] = np.nan_to_num(trace.duration[has_ended])
        left = left[~has_ended & (steps < _ENOUGH_STEPS)]
        if not len(left):
            break
    return scales, lives
