"""The full Lyapunov spectrum of one orbit, against scalar heyoka at equal final state error.

heyoka integrates the variational equations, with a LAPACK QR every QR_INTERVAL. The Hénon–Heiles
orbit is an ordered one, since a chaotic one has no state error to match after so long. The
reference states come from heyoka in extended precision.
"""

import argparse
from collections.abc import Callable
from functools import partial

import heyoka as hy
import numpy as np
from scipy.linalg import lapack

import hamgen
from benchmarks import OUTPUT, cases, report
from benchmarks.accuracy import Point, distances, fingerprint
from benchmarks.equations import TINY
from benchmarks.taylor_form import taylor_system
from benchmarks.timing import interleave
from hamgen import models

# As seldom as a chaotic orbit of these systems allows: its vectors part by about e^10 meanwhile.
QR_INTERVAL = 100.0
PEER_TOLERANCES = (1e-7, 1e-9, 1e-11, 1e-13, 1e-14, 1e-15, 1e-16)
TARGETS = (2, 2)
# Unrolled code is faster, but beyond this many equations it takes too long to compile.
MOST_UNROLLED = 200


def henon_heiles() -> cases.Case:
    """The ordered orbit through y = 0.1 at E = 1/8."""
    x0 = np.array([[0, 0.1, np.sqrt(0.25 - 0.1**2 + 2 * 0.1**3 / 3), 0]])
    return cases.Case("one_henon_heiles", models.henon_heiles(), x0, 1e6, TARGETS)


def chain() -> cases.Case:
    """All 128 exponents of an FPUT-β chain of 64."""
    ensemble = cases.fput(64)
    return cases.Case("one_fput64", ensemble.system, ensemble.x0[:1], 500.0, TARGETS)


def reference(case: cases.Case) -> tuple[np.ndarray, float]:
    """The final state, and its distance from a second extended-precision run."""
    path = OUTPUT / "cache" / f"{fingerprint(case)}.npy"
    if not path.exists():
        wide, ends = np.longdouble, []
        for tol in (1e-19, 1e-21):
            integrator = hy.taylor_adaptive(
                taylor_system(case),
                case.x0[0].astype(wide),
                tol=wide(tol),
                fp_type=wide,
                compact_mode=True,
            )
            integrator.propagate_until(wide(case.t))
            ends.append(integrator.state.astype(float))
        path.parent.mkdir(parents=True, exist_ok=True)
        np.save(path, ends)
    x, tighter = np.load(path)
    return x, max(float(distances(x, tighter)), float(np.spacing(np.linalg.norm(x))))


def heyoka_jobs(case: cases.Case) -> dict[tuple, Callable]:
    """A compiled job for each tolerance, which returns the state and the exponents."""
    dim = case.system.dim
    equations = taylor_system(case, vectors=dim)

    def job(integrator: hy.taylor_adaptive_dbl) -> tuple:
        x, vectors = integrator.state[:dim], integrator.state[dim:].reshape(dim, dim)
        integrator.time, x[:], vectors[:] = 0.0, case.x0[0], TINY * np.eye(dim)
        stretches = np.empty((round(case.t / QR_INTERVAL), dim))
        for stretch in stretches:
            integrator.propagate_for(QR_INTERVAL)
            factors, reflectors, *_ = lapack.dgeqrf(vectors.T)
            stretch[:] = factors.diagonal()
            np.multiply(lapack.dorgqr(factors, reflectors)[0].T, TINY, out=vectors)
        return x.copy(), np.log(np.abs(stretches) / TINY).sum(axis=0) / case.t

    compact = len(equations) > MOST_UNROLLED
    build = partial(
        hy.taylor_adaptive,
        equations,
        np.zeros(len(equations)),
        compact_mode=compact,
        fast_math=True,
        slp_vectorize=not compact,
    )
    return {("heyoka", tol): partial(job, build(tol=tol)) for tol in PEER_TOLERANCES}


def hamgen_jobs(case: cases.Case) -> dict[tuple, Callable]:
    """A warm job for each tolerance that has a target."""

    def job(tol: float) -> tuple:
        result = hamgen.lyapunov(case.system, case.x0[0], case.t, tol=tol, threads=1)
        return result.x, result.exponents

    jobs = {("hamgen", tol): partial(job, tol) for tol in cases.TARGET_TOLERANCES}
    interleave(jobs, repeats=1)
    return jobs


def measure(case: cases.Case, jobs: dict[tuple, Callable], repeats: int) -> report.Outcome:
    """Time the jobs in turn."""
    exact, floor = reference(case)
    points = [
        Point(*key, 1e6 * best.wall, 1e6 * best.cpu, float(distances(best.result[0], exact)), 1)
        for key, best in interleave(jobs, repeats).items()
    ]
    return report.Outcome(case.name, case.t, case.targets, floor, points)


def main() -> None:
    """Print the tables and write the files."""
    known = {"henon_heiles": henon_heiles, "fput64": chain}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--case", nargs="+", action="extend", choices=known, help="default: all")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    outcomes = []
    for name in options.case or known:
        case = known[name]()
        outcomes.append(measure(case, hamgen_jobs(case) | heyoka_jobs(case), options.repeats))
        print(report.points_table(outcomes[-1]), flush=True)
    print(report.ratios_table(outcomes))
    report.save(outcomes, OUTPUT / "single_orbit")


if __name__ == "__main__":
    main()
