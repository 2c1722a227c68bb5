"""One case, run by several programs in turn."""

from importlib import import_module

import numpy as np

from benchmarks.accuracy import Point, distances, lower_quartile, reference
from benchmarks.cases import Case
from benchmarks.report import Outcome
from benchmarks.timing import interleave

WHOLE_ENSEMBLE = ("hamgen", "heyoka")


def compare(case: Case, programs: list[str], repeats: int, quick: bool) -> Outcome:
    """Time every setting of every program, and measure its error."""
    exact = reference(case)
    runs, orbits = {}, {}
    for program in programs:
        orbits[program] = np.arange(len(case.x0)) if program in WHOLE_ENSEMBLE else exact.typical
        runner = import_module(f"benchmarks.runners.{program}")
        for setting, run in runner.runs(case, case.x0[orbits[program]], quick).items():
            runs[program, setting] = run

    points = []
    timings = interleave({key: run.job for key, run in runs.items()}, repeats)
    for (program, setting), timing in timings.items():
        states = runs[program, setting].states
        errors = distances(states() if states else timing.result[0], exact.x[orbits[program]])
        error = lower_quartile(errors) if program in WHOLE_ENSEMBLE else float(np.median(errors))
        wall, cpu = (1e6 * seconds / len(errors) for seconds in (timing.wall, timing.cpu))
        points.append(Point(program, setting, wall, cpu, error, len(errors)))
    return Outcome(case.name, case.t, case.targets, exact.floor, points)
