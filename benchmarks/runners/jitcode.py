"""JiTCODE: the variational equations compiled to C, under SciPy's Fortran-style DOP853."""

from contextlib import chdir
from functools import partial
from tempfile import TemporaryDirectory

import jitcode
import numpy as np
import symengine

from benchmarks.cases import Case
from benchmarks.equations import state_and_sali, variational, with_vectors
from benchmarks.runners import Run

TOLERANCES = (1e-9, 1e-11, 1e-13)
# JiTCODE's own flags include -Ofast, which can turn on flush-to-zero for every program under test.
FLAGS = ["-O3", "-march=native", "-fno-math-errno", "-w"]


def runs(case: Case, x0: np.ndarray, quick: bool) -> dict[float, Run]:
    """One compiled module, reused for every orbit and tolerance."""
    variables, rates = variational(case)
    slots = {symengine.Symbol(x.name): jitcode.y(i) for i, x in enumerate(variables)}
    ode = jitcode.jitcode([symengine.sympify(rate).subs(slots) for rate in rates], verbose=False)
    ode.generate_f_C(simplify=False, do_cse=True, chunk_size=0)
    # It builds with setuptools, which would read the pyproject.toml of the working directory.
    with TemporaryDirectory() as folder, chdir(folder):
        ode.compile_C(extra_compile_args=FLAGS)

    def job(tol: float) -> tuple:
        ode.set_integrator("dop853", rtol=tol, atol=tol, nsteps=10**9)
        ends = with_vectors(case, x0)
        for row in ends:
            ode.set_initial_value(row, 0.0)
            row[:] = ode.integrate(case.t)
        return state_and_sali(ends)

    return {tol: Run(partial(job, tol)) for tol in TOLERANCES[: 1 if quick else None]}
