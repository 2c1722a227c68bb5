"""Compute tiles on this machine's threads, several in one run so that the lanes stay full."""

import math
import time
from collections.abc import Generator, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from hamgen.chaos_maps.spec import MapSpec
from hamgen.chaos_maps.tiles import Arrays, Tiling
from hamgen.runs.diagnostics import Diagnostics
from hamgen.runs.progress import Progress

# Lanes idle at the end of each run. With this many cells for each thread, that costs about 2%.
_FULL_CELLS = 1024
_BRIEF_SECONDS = 0.25  # no run need be shorter
_LONG_SECONDS = 30.0  # rather than leave more work unsaved, let lanes idle
MOST_NUMBERS = 1 << 19  # in the starts of one run


class Job(NamedTuple):
    """A call of `chaos_map`, checked: what to compute, and how to run and report it."""

    spec: MapSpec
    threads: int
    diagnostics: Diagnostics
    progress: Progress

    def measure(self, cells: np.ndarray) -> Arrays:
        """The flat arrays of these cells, which move the bar on."""
        run = self.spec.run(cells, self.threads, self.diagnostics)
        run.progress = self.progress.next_part(len(cells))
        return self.spec.measure(run)


def local_tiles(
    job: Job, tiling: Tiling, numbers: Iterable[int], *, is_saved: bool
) -> Generator[tuple[int, Arrays], None, None]:
    """The number and the arrays of each tile."""
    full, most = _FULL_CELLS * job.threads, MOST_NUMBERS / job.spec.grid.system.dim
    wanted = float(job.threads * min(math.prod(tiling.tile), _FULL_CELLS) if is_saved else 2 * full)
    numbers = iter(numbers)
    while batch := _next_batch(tiling, numbers, wanted):
        cells = np.concatenate([tile.ravel() for tile in batch.values()])
        started = time.perf_counter()
        arrays = job.measure(cells)
        rate = len(cells) / max(time.perf_counter() - started, 1e-6)
        floor = min(full, rate * _LONG_SECONDS) if is_saved else 2 * full
        # Slowly, since the last cells may have been cheap ones, such as forbidden ones.
        wanted = min(max(rate * _BRIEF_SECONDS, floor), 2 * len(cells), most)
        first = 0
        for number, tile in batch.items():
            part = slice(first, first := first + tile.size)
            yield number, {name: array[part].reshape(tile.shape) for name, array in arrays.items()}


def _next_batch(tiling: Tiling, numbers: Iterator[int], wanted: float) -> dict[int, np.ndarray]:
    batch = {}
    for number in numbers:
        batch[number] = tiling.cells(number)
        wanted -= batch[number].size
        if wanted <= 0:
            break
    return batch
