"""SciPy's DOP853, on the variational equations as plain Python."""

from functools import partial

import numpy as np
import sympy as sp
from scipy.integrate import solve_ivp

from benchmarks.cases import Case
from benchmarks.equations import state_and_sali, variational, with_vectors
from benchmarks.runners import Run

TOLERANCES = (1e-9, 1e-11, 1e-13)


def runs(case: Case, x0: np.ndarray, quick: bool) -> dict[float, Run]:
    """One call of solve_ivp for each orbit."""
    rates = sp.lambdify(*variational(case), modules="math", cse=True)

    def rhs(t: float, y: np.ndarray) -> list[float]:
        return rates(*y.tolist())

    def job(tol: float) -> tuple:
        solve = partial(solve_ivp, rhs, (0, case.t), method="DOP853", rtol=tol, atol=tol)
        return state_and_sali(np.array([solve(y).y[:, -1] for y in with_vectors(case, x0)]))

    return {tol: Run(partial(job, tol)) for tol in TOLERANCES[: 1 if quick else None]}
