"""The paper's 750 × 375 map at t = 1000: against heyoka, its memory, and ten times its cells.

heyoka gets the same threads and a sample of the allowed cells, which it runs to the end. Its time
is read off its curve at hamgen's state error, as in the peer benchmark.
"""

import argparse
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from importlib.util import find_spec

import numpy as np

import hamgen
from benchmarks import cases
from benchmarks.paper_map import SHELL, SYSTEM, axes, paper_map, peak_memory
from benchmarks.timing import interleave, table
from hamgen.resources import usable_cores

T = 1000.0
PEER_CELLS = 4096  # for each thread


def allowed_starts(rows: int) -> np.ndarray:
    """The starts of the map's allowed cells."""
    y, py = axes(rows).values()
    starts = SYSTEM.state({"y": y[:, None], "py": py}, **SHELL).reshape(-1, SYSTEM.dim)
    return starts[np.isfinite(starts).all(axis=1)]


def against_heyoka(rows: int, threads: int, repeats: int) -> str:
    """How many times faster the map is, at equal error."""
    if not find_spec("heyoka"):
        return "SKIPPED: heyoka is not installed"
    from benchmarks.accuracy import speedup
    from benchmarks.comparison import compare
    from benchmarks.runners import heyoka

    case, starts = cases.henon_heiles(), allowed_starts(rows)
    errors = compare(case, ["hamgen", "heyoka"], repeats=1, quick=True)
    sample = starts[:: max(1, len(starts) // (PEER_CELLS * threads))]
    shares = [heyoka.runs(case, sample[n::threads], quick=False) for n in range(threads)]
    with ThreadPoolExecutor(threads) as pool:

        def peer(tol: float) -> None:
            list(pool.map(lambda share: share[tol].job(), shares))

        jobs = {tol: partial(peer, tol) for tol in heyoka.TOLERANCES}
        best = interleave(jobs | {"map": partial(paper_map, rows, T, threads=threads)}, repeats)
    scale = len(starts) / len(sample)
    curve = [replace(p, wall=best[p.setting].wall * scale) for p in errors.curve("heyoka")]
    ours = next(point for point in errors.curve("hamgen") if point.setting == 1e-9)
    ratio, remark = speedup(replace(ours, wall=best["map"].wall), curve, errors.floor, "wall")
    return f"{ratio:.1f}× ({ratio * best['map'].wall:.1f} s) {remark}"


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=750, help="fewer, for a quick trial")
    parser.add_argument("--threads", type=int, default=usable_cores())
    parser.add_argument("--repeats", type=int, default=3)
    given = parser.parse_args()
    rows, threads, starts = given.rows, given.threads, allowed_starts(given.rows)
    for paint in (False, True):
        paper_map(8, 10, paint=paint)
    jobs = {
        "map": partial(paper_map, rows, T, threads=threads),
        "sali": partial(hamgen.sali, SYSTEM, starts, T, stop=1e-12, threads=threads),
        "painted": partial(paper_map, rows, T, threads=threads, paint=True),
        "tenfold": partial(paper_map, 10 * rows, T, threads=threads),
    }
    best = interleave(jobs, given.repeats)
    seconds, direct, painted = best["map"].wall, best["map"].result, best["painted"].result
    is_same = (direct.values > -4) == (painted.values > -4)
    agreement = is_same[direct.status != hamgen.Status.FORBIDDEN].mean()
    lines = [
        [f"{rows} × 375 cells on {threads} threads", f"{seconds:.2f} s", ""],
        ["against one call of sali", f"{seconds / best['sali'].wall:.2f} of its time", ""],
        ["against heyoka", against_heyoka(rows, threads, given.repeats), "8× or more"],
        ["peak memory", peak_memory(f"paper_map({rows}, {T}, threads={threads})"), "under 300 MB"],
        ["ten times the cells", f"{best['tenfold'].wall / seconds:.1f} times the time", "10"],
        ["painted", f"{best['painted'].wall:.2f} s", ""],
        ["painted and direct agree on SALI > 1e-4", f"{agreement:.1%}", "95% or more"],
    ]
    print(table(["quantity", "measured", "target"], lines))


if __name__ == "__main__":
    main()
