"""pynamicalsys: its fourth-order symplectic method if H is separable, otherwise its RK45."""

from collections.abc import Callable
from functools import partial

import numba
import numpy as np
import pynamicalsys
import sympy as sp

from benchmarks.cases import Case
from benchmarks.equations import gradient, motion
from benchmarks.runners import Run

# Powers of two, so that a whole number of steps lands on the final time.
STEPS = (2.0**-5, 2.0**-7)
TOLERANCES = (1e-9, 1e-12)


def runs(case: Case, x0: np.ndarray, quick: bool) -> dict[float, Run]:
    """Its SALI does not return the state, so that comes from an untimed trajectory."""
    q, p = case.system.q, case.system.p
    dT, dV = gradient(case.H, p), gradient(case.H, q)
    separable = not any(slope.has(*q) for slope in dT)
    if separable:
        system = pynamicalsys.HamiltonianSystem(
            grad_T=_with_parameters(_compile(dT, p)),
            grad_V=_with_parameters(_compile(dV, q)),
            hess_T=_with_parameters(_compile([gradient(slope, p) for slope in dT], p)),
            hess_V=_with_parameters(_compile([gradient(slope, q) for slope in dV], q)),
            degrees_of_freedom=len(q),
            parameters=[0.0],
        )
        starts = [np.split(x, 2) for x in x0]
        choices = {dt: partial(system.integrator, "svy4", time_step=dt) for dt in STEPS}
    else:
        x, rates = case.system.variables, motion(case)
        system = pynamicalsys.ContinuousDynamicalSystem(
            equations_of_motion=_with_time(_compile(rates, x)),
            jacobian=_with_time(_compile([gradient(rate, x) for rate in rates], x)),
            system_dimension=len(x),
            parameters=[0.0],
        )
        starts = [[x] for x in x0]
        choices = {t: partial(system.integrator, "rk45", atol=t, rtol=t) for t in TOLERANCES}

    def job(choose: Callable) -> tuple:
        choose()
        return None, np.array([system.SALI(*x, case.t, threshold=0.0)[-1] for x in starts])

    def states(choose: Callable) -> np.ndarray:
        choose()
        ends = np.array([system.trajectory(*x, case.t)[-1] for x in starts])
        if not np.allclose(ends[:, 0], case.t, rtol=1e-14, atol=0):
            raise RuntimeError(f"pynamicalsys ended at t = {ends[:, 0]}, not at {case.t}")
        return ends[:, 1:]

    chosen = list(choices.items())[: 1 if quick else None]
    job(chosen[0][1])
    return {setting: Run(partial(job, c), partial(states, c)) for setting, c in chosen}


def _compile(entries: list, variables: tuple) -> Callable:
    """A Numba function from a state to an array. Only the non-zero entries are evaluated."""
    array = np.array(entries, dtype=object)
    shape, size, places = array.shape, array.size, np.flatnonzero(array != 0)
    # Numba indexes a tuple only if its members have one type.
    filled = tuple(sp.Float(e) if e.is_number else e for e in array.ravel()[places])
    values = numba.njit(sp.lambdify([variables], filled, modules="math", cse=True))

    @numba.njit
    def evaluate(x: np.ndarray) -> np.ndarray:
        out = np.zeros(size)
        for i, value in enumerate(values(x)):
            out[places[i]] = value
        return out.reshape(shape)

    return evaluate


def _with_parameters(function: Callable) -> Callable:
    return numba.njit(lambda x, parameters: function(x))


def _with_time(function: Callable) -> Callable:
    return numba.njit(lambda t, x, parameters: function(x))
