"""The cost of `analyze` over that of the dearest of its indicators alone."""

import argparse
from collections.abc import Iterator
from functools import partial

import numpy as np

import hamgen
from benchmarks import cases
from benchmarks.timing import interleave, table
from hamgen import models

ALONE = {
    "sali": hamgen.sali,
    "gali3": partial(hamgen.gali, k=3),
    "fli": hamgen.fli,
    "megno": hamgen.megno,
    "lyapunov": hamgen.lyapunov,
    "spectral_distance": hamgen.spectral_distance,
}
CHOICES = (
    ["sali", "gali3", "fli", "megno", "lyapunov"],
    ["sali", "fli", "megno"],
    ["sali", "megno", "spectral_distance"],
)


def ensembles(orbits: int) -> Iterator[tuple]:
    """A system, its starts and the time: for a splitting, the adaptive method and a map."""
    rng = np.random.default_rng(0)
    yield models.henon_heiles(), cases.henon_heiles(orbits).x0, 1000
    yield models.lorenz(), rng.uniform(1, 10, (orbits, 3)), 50
    yield models.coupled_standard_maps(), rng.uniform(0, 2 * np.pi, (orbits, 4)), 10_000


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orbits", type=int, default=1024)
    parser.add_argument("--repeats", type=int, default=5)
    options, rows = parser.parse_args(), []
    for arguments in ensembles(options.orbits):
        calls = ALONE | {str(each): partial(hamgen.analyze, indicators=each) for each in CHOICES}
        jobs = {key: partial(f, *arguments, threads=1, progress=False) for key, f in calls.items()}
        interleave(jobs, repeats=1)
        seconds = {key: best.wall for key, best in interleave(jobs, options.repeats).items()}
        for names in CHOICES:
            dearest, together = max(names, key=seconds.__getitem__), seconds[str(names)]
            costs = f"{1e6 * together / options.orbits:.0f}", f"{together / seconds[dearest]:.2f}×"
            rows.append([arguments[0].name, ", ".join(names), dearest, *costs, "1.3×"])
    print(
        table(
            ["system", "indicators", "dearest", "µs an orbit", "over the dearest", "at most"], rows
        )
    )


if __name__ == "__main__":
    main()
