"""hamgen as a user calls it: checks, the choice of step and the result are all timed."""

from functools import partial

import numpy as np

import hamgen
from benchmarks.cases import TARGET_TOLERANCES, Case
from benchmarks.runners import Run

TOLERANCES = (1e-6, 1e-8, 1e-9, 1e-10, 1e-11, 1e-12, 1e-13, 1e-14)


def runs(case: Case, x0: np.ndarray, quick: bool) -> dict[float, Run]:
    """A warm call for each tolerance."""

    def job(tol: float) -> tuple:
        result = hamgen.sali(case.system, x0, case.t, tol=tol, threads=1)
        return result.x, result.value

    tolerances = TARGET_TOLERANCES if quick else TOLERANCES
    for tol in tolerances:
        job(tol)
    return {tol: Run(partial(job, tol)) for tol in tolerances}
