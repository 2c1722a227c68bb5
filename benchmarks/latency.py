"""How long a user waits: for a first result, for a small call, and for a large system's kernel."""

import argparse
from functools import partial
from tempfile import TemporaryDirectory
from timeit import repeat

import hamgen
from benchmarks.timing import interleave, python, table
from hamgen import models

FIRST_RESULT = """
import hamgen
from hamgen.models import henon_heiles
system = henon_heiles()
start = system.state({"y": [0.1, -0.25]}, energy=0.125, solve_for="px")
print(hamgen.sali(system, start, t=1000).log10)
"""

CHAIN = """
import sys, time
import numpy as np
import hamgen
from hamgen.models import fput
n = int(sys.argv[1])
x0 = np.random.default_rng(0).normal(scale=0.1, size=(16, 2 * n))
start = time.perf_counter()
system = fput(n)
built = time.perf_counter()
hamgen.sali(system, x0, t=0.1)
print(built - start, time.perf_counter() - built)
"""


def first_result(repeats: int) -> str:
    """A new process, imports included, against importing SymPy and NumPy alone."""
    with TemporaryDirectory() as cache:
        warm = partial(python, "-c", FIRST_RESULT, HAMGEN_CACHE_DIR=cache)
        warm()
        jobs = {
            "import sympy, numpy": partial(python, "-c", "import sympy, numpy"),
            "warm cache": warm,
            "empty cache": partial(_with_empty_cache, FIRST_RESULT),
        }
        seconds = [timing.wall for timing in interleave(jobs, repeats).values()]
    rows = [
        [name, f"{s:.3f}", f"{s / seconds[0]:.2f}×", target]
        for name, s, target in zip(jobs, seconds, ["", "1.5×", "5×"], strict=True)
    ]
    return table(["new process", "seconds", "ratio", "at most"], rows)


def small_call(repeats: int) -> str:
    """One orbit for so short a time that nearly all of the cost is Python's."""
    system, x0, calls = models.henon_heiles(), [0.0, 0.1, 0.49, 0.0], 200
    rows = []
    for function in (hamgen.integrate, hamgen.sali, hamgen.lyapunov):
        call = partial(function, system, x0, 0.1)
        call()
        seconds = min(repeat(call, number=calls, repeat=repeats)) / calls
        rows.append([function.__name__, f"{1e6 * seconds:.0f}", 200])
    return table(["warm call", "µs", "at most"], rows)


def chains() -> str:
    """From an empty cache to the first SALI values of FPUT-β chains; 256 may take 30 s."""
    rows = []
    for n in (64, 128, 256):
        parts = [float(word) for word in _with_empty_cache(CHAIN, str(n)).split()]
        rows.append([n, *(f"{s:.2f}" for s in (*parts, sum(parts))), f"{1e3 * sum(parts) / n:.0f}"])
    return table(["particles", "system, s", "first call, s", "total, s", "ms/particle"], rows)


def _with_empty_cache(program: str, *arguments: str) -> str:
    with TemporaryDirectory() as cache:
        return python("-c", program, *arguments, HAMGEN_CACHE_DIR=cache)


def main() -> None:
    """Print the tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["first", "call", "chains"])
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    parts = {
        "first": partial(first_result, options.repeats),
        "call": partial(small_call, options.repeats),
        "chains": chains,
    }
    for name in [options.only] if options.only else parts:
        print(parts[name](), flush=True)


if __name__ == "__main__":
    main()
