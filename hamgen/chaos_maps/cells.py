"""Where the cells of a map are kept: in memory, or in anything else that can give them by tiles."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from hamgen.chaos_maps.spec import MapSpec
from hamgen.chaos_maps.tiles import Arrays, Tiling
from hamgen.checks import require_memory
from hamgen.runs.diagnostics import Diagnostics
from hamgen.status import Status


class Cells(Protocol):
    """The cells of a map."""

    @property
    def tiling(self) -> Tiling:
        """How they are cut."""

    def tile(self, number: int, diagnostics: Diagnostics) -> Arrays:
        """The arrays of one tile, whose cells are pending if it is unfinished or damaged."""


@dataclass(frozen=True)
class HeldCells:
    """Whole arrays in memory."""

    tiling: Tiling
    arrays: Arrays

    def tile(self, number: int, diagnostics: Diagnostics | None = None) -> Arrays:
        """Views of one tile."""
        region = self.tiling.region(number)
        return {name: array[region] for name, array in self.arrays.items()}

    def put(self, number: int, arrays: Arrays) -> None:
        """Fill in one tile. Arrays that it lacks, as one from a file does, are given up."""
        for name in self.arrays.keys() - arrays.keys():
            del self.arrays[name]
        for name, view in self.tile(number).items():
            view[...] = arrays[name]


def gathered(spec: MapSpec, cells: Cells, diagnostics: Diagnostics) -> HeldCells:
    """The same cells, in memory."""
    if isinstance(cells, HeldCells):
        return cells
    held = pending_cells(spec, cells.tiling, "open the store with xarray.open_zarr", is_read=True)
    for number in range(len(cells.tiling)):
        held.put(number, cells.tile(number, diagnostics))
    return held


def pending_cells(
    spec: MapSpec, tiling: Tiling, advice: str, *, is_read: bool = False
) -> HeldCells:
    """Room for a whole map, or a refusal if it cannot fit."""
    cells, names = math.prod(tiling.shape), spec.fields if is_read else spec.blank(())
    require_memory(cells * len(names), f"a map of {cells:,} cells", advice)
    return HeldCells(tiling, spec.blank(tiling.shape, names))


def mark_forbidden(spec: MapSpec, held: HeldCells) -> None:
    """Find the cells that have no start, without running any."""
    status = held.arrays["status"].reshape(-1)
    for number in range(len(held.tiling)):
        cells = held.tiling.cells(number).ravel()
        is_allowed = np.isfinite(spec.grid.orbits(cells, spec.t0)[0]).all(axis=1)
        status[cells[~is_allowed]] = Status.FORBIDDEN
