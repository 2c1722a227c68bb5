"""What a tabulated potential costs, against its closed form."""

import tempfile
import time
from functools import partial
from unittest.mock import patch

import numpy as np
import sympy as sp

import hamgen
from benchmarks.timing import interleave, table

x, y, px, py = sp.symbols("x y px py")


def plummer(r: np.ndarray) -> np.ndarray:
    return -1 / np.sqrt(1 + r**2)


def potentials() -> dict[str, sp.Expr]:
    found = {"closed form": -1 / sp.sqrt(1 + x**2 + y**2)}
    for name, knots in {
        "100 even knots": np.linspace(0, 8, 100),
        "1,000 even knots": np.linspace(0, 8, 1000),
        "100,000 even knots": np.linspace(0, 8, 100_000),
        "1,000 logarithmic knots": np.geomspace(0.01, 8, 1000),
    }.items():
        found[name] = hamgen.Table(knots, plummer(knots))(sp.sqrt(x**2 + y**2))
    axis = np.linspace(-5, 5, 400)
    surface = hamgen.Table((axis, axis), plummer(np.hypot(axis[:, None], axis)))
    return found | {"400 × 400 knots in x and y": surface(x, y)}


def main() -> None:
    starts = np.random.default_rng(0).uniform([0.5, 0, -0.1, 0.2], [3, 0, 0.1, 0.45], (64, 4))
    jobs, first_calls = {}, {}
    with tempfile.TemporaryDirectory() as cache, patch.dict("os.environ", HAMGEN_CACHE_DIR=cache):
        for name, V in potentials().items():
            system = hamgen.Hamiltonian((px**2 + py**2) / 2 + V, [x, y], [px, py])
            jobs[name] = partial(hamgen.sali, system, starts, 1000, threads=1)
            start = time.perf_counter()
            jobs[name]()
            first_calls[name] = round(time.perf_counter() - start, 1)
        timings = interleave(jobs, 7)
    closed = timings["closed form"]
    rows = (
        [
            name,
            f"{each.cpu / closed.cpu:.1f}",
            f"{each.result.steps.mean():,.0f}",
            first_calls[name],
        ]
        for name, each in timings.items()
    )
    print(table(["potential", "relative time", "steps", "first call, s"], rows))


if __name__ == "__main__":
    main()
