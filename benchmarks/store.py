"""What a store and a cluster cost: time, the memory of 1e7 cells, and the cost of a task."""

import argparse
import tempfile
import uuid
from functools import partial
from pathlib import Path

from distributed import Client, LocalCluster

from benchmarks.paper_map import paper_map, peak_memory
from benchmarks.timing import interleave, table

T = 4000.0
TASKS = 400
TASK_SECONDS = (0.5, 5, 60)


def main() -> None:
    """Print the tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=750, help="fewer, for a quick trial")
    parser.add_argument("--repeats", type=int, default=3)
    given = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as folder,
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        Client(cluster) as client,
    ):

        def stored(*arguments: float, **keywords: object) -> object:
            return paper_map(*arguments, store=Path(folder, uuid.uuid4().hex), **keywords)

        # Each tile is one cell and almost no time: what is left is the cost of a task.
        empty_tasks = partial(stored, TASKS, 1.0, 1, tile=1, client=client)
        empty_tasks()
        stored(8, 10)
        jobs = {
            "memory": partial(paper_map, given.rows, T, threads=2),
            "store": partial(stored, given.rows, T, threads=2),
            "cluster": partial(paper_map, given.rows, T, client=client),
            "tasks": empty_tasks,
        }
        best = interleave(jobs, given.repeats)
        rows = round(4000 * given.rows / 750)
        large = f"paper_map({rows}, 20, 2500, store={str(Path(folder, 'large'))!r})"
        peak = peak_memory(f"found = {large}; found.fractions(); found.plot().figure.canvas.draw()")

    memory, store, cluster_seconds, tasks = (timing.wall for timing in best.values())
    # The scheduler runs in this process, so this is its time and the client's, with the writing.
    serial = best["tasks"].cpu / TASKS
    lines = [
        [f"{given.rows} × 375 cells at t = {T:g}, in memory", f"{memory:.2f} s", ""],
        ["storing it", f"{store / memory - 1:+.1%}", "under 10%"],
        ["two workers against two threads", f"{memory / cluster_seconds:.0%}", "85% or more"],
        [f"peak memory to store, count and draw {rows * 2500:.0e} cells", peak, "under 500 MB"],
        ["a stored task: CPU time of client and scheduler", f"{1e3 * serial:.1f} ms", ""],
        ["a stored task: wall time, two workers", f"{1e3 * tasks / TASKS:.1f} ms", ""],
    ]
    print(table(["quantity", "measured", "target"], lines))
    limits = ([f"{seconds:g} s", f"{seconds / serial:,.0f}"] for seconds in TASK_SECONDS)
    print(table(["a tile takes", "threads that one client can feed"], limits))


if __name__ == "__main__":
    main()
