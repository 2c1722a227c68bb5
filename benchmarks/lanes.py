"""The AVX2 build against the AVX-512 build, on a processor that has both."""

import argparse
from pathlib import Path

from benchmarks.cases import CASES
from benchmarks.timing import python, table

BUILDS = {"AVX-512": "", "AVX2": "-mno-avx512f"}

MICROSECONDS = """
import sys, timeit
import hamgen
from benchmarks.cases import CASES
case = CASES[sys.argv[1]]()
call = lambda: hamgen.sali(case.system, case.x0, case.t, threads=1)
call()
print(1e6 * min(timeit.repeat(call, number=1, repeat=5)) / len(case.x0))
"""


def main() -> None:
    """Time each build in processes of its own, taking turns, and print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--case", nargs="+", action="extend", choices=CASES, help="default: all")
    parser.add_argument("--repeats", type=int, default=2)
    options = parser.parse_args()
    cpu = Path("/proc/cpuinfo")
    if not (cpu.exists() and "avx512f" in cpu.read_text().split()):
        print("SKIPPED: /proc/cpuinfo shows no AVX-512, so both builds would be the same")
        return
    rows = []
    for name in options.case or CASES:
        turns = [
            [float(python("-c", MICROSECONDS, name, HAMGEN_CFLAGS=f)) for f in BUILDS.values()]
            for _ in range(options.repeats)
        ]
        wide, narrow = map(min, zip(*turns, strict=True))
        rows.append([name, f"{wide:.1f}", f"{narrow:.1f}", f"{narrow / wide:.2f}×", "2.5×"])
    print(table(["case", *(f"{build}, µs/orbit" for build in BUILDS), "ratio", "at most"], rows))


if __name__ == "__main__":
    main()
