"""Two threads against two one-thread processes, and peak memory against the length of a run.

Two cores that share hardware never double the speed, so separate processes are the yardstick.
"""

import argparse
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from pathlib import Path
from threading import Barrier

import numpy as np

import hamgen
from benchmarks import cases
from benchmarks.timing import interleave, python, table

# With `stop`, chaotic orbits end at about a twentieth of the time that ordered ones run.
WORKLOADS = {
    "equal orbits": {"t": 5e3},
    "stop=1e-12": {"t": 1e4, "stop": 1e-12},
}

# getrusage would report the parent's peak if that were higher.
PEAK_MEMORY = """
import sys
import hamgen
from benchmarks.cases import henon_heiles
case = henon_heiles()
getattr(hamgen, sys.argv[1])(case.system, case.x0, float(sys.argv[2]))
print(next(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")))
"""

_ensemble = cache(partial(cases.henon_heiles, 4096))


def scaling(repeats: int) -> str:
    """Each process runs the ensemble once; the two threads share two copies of it."""
    context, rows = multiprocessing.get_context("spawn"), []
    with context.Manager() as manager, ProcessPoolExecutor(2, context) as pool:
        barrier = manager.Barrier(2)

        def two_processes(workload: str) -> None:
            list(pool.map(_run_together, [barrier] * 2, [workload] * 2))

        for workload in WORKLOADS:
            jobs = {
                "one": partial(_run, workload, threads=1),
                "threads": partial(_run, workload, threads=2),
                "processes": partial(two_processes, workload),
            }
            interleave(jobs, repeats=1)
            one, threads, processes = (best.wall for best in interleave(jobs, repeats).values())
            gains = (f"{2 * one / seconds:.2f}×" for seconds in (threads, processes))
            rows.append([workload, f"{one:.3f}", *gains, f"{processes / threads:.0%}", "95%"])
    header = ["workload", "one thread, s", "two threads", "two processes", "share", "at least"]
    return table(header, rows)


def memory() -> str:
    """The peak resident size of a new process, which must not depend on t."""
    if not Path("/proc/self/status").exists():
        return "SKIPPED peak memory: it is read from Linux's /proc\n"
    rows = []
    for function in ("sali", "lyapunov"):
        # The first run fills the cache, so that the other two do the same things.
        _, *peaks = (int(python("-c", PEAK_MEMORY, function, t)) for t in ("1e3", "1e3", "1e5"))
        rows.append([function, *(f"{kibibytes / 1024:.1f}" for kibibytes in peaks)])
    return table(["1,024 orbits", "MiB at t = 1e3", "MiB at t = 1e5"], rows)


def _run(workload: str, threads: int) -> None:
    case = _ensemble()
    x0 = np.tile(case.x0, (threads, 1))
    hamgen.sali(case.system, x0, threads=threads, progress=False, **WORKLOADS[workload])


def _run_together(barrier: Barrier, workload: str) -> None:
    # Without the barrier one worker could take both jobs.
    barrier.wait(timeout=60)
    _run(workload, threads=1)


def main() -> None:
    """Print the tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    print(scaling(parser.parse_args().repeats), flush=True)
    print(memory())


if __name__ == "__main__":
    main()
