"""Cut a map into tiles: the units in which it is stored and sent to workers."""

import math
from dataclasses import dataclass

import numpy as np

Region = tuple[slice, ...]
Arrays = dict[str, np.ndarray]

MOST_TILE_CELLS = 1 << 16
# Cells times time times dimensions: about 0.4 s of a cheap system whose periods are of order 1.
_TILE_WORK = 1.6e8
_LANE_FILLING_CELLS = 256
_FEWEST_TILE_CELLS = 64
_TILES = (32, 4096)  # so that work is saved often, and in not too many files


@dataclass(frozen=True)
class Tiling:
    """Equal boxes, cut short at the map's edges, and numbered in C order."""

    shape: tuple[int, ...]
    tile: tuple[int, ...]

    @property
    def counts(self) -> tuple[int, ...]:
        """How many tiles lie along each axis."""
        return tuple(-(-n // side) for n, side in zip(self.shape, self.tile, strict=True))

    def __len__(self) -> int:
        return math.prod(self.counts)

    def region(self, number: int) -> Region:
        """Where a tile lies."""
        corner = map(int, np.unravel_index(number, self.counts))
        sides = zip(corner, self.tile, self.shape, strict=True)
        return tuple(slice(i * side, min((i + 1) * side, n)) for i, side, n in sides)

    def cells(self, number: int) -> np.ndarray:
        """The numbers of a tile's cells, in the tile's shape."""
        ranges = (np.arange(part.start, part.stop) for part in self.region(number))
        return np.asarray(np.ravel_multi_index(np.ix_(*ranges), self.shape))


def suitable_cells(shape: tuple[int, ...], work: float) -> int:
    """A size for tiles, given a rough measure of the work in one cell. No result depends on it."""
    cells = math.prod(shape)
    size = max(_TILE_WORK / max(work, 1), _LANE_FILLING_CELLS, cells / _TILES[1])
    return int(min(size, max(cells / _TILES[0], _FEWEST_TILE_CELLS), MOST_TILE_CELLS))


def tiling_of(shape: tuple[int, ...], most_cells: int) -> Tiling:
    """Tiles that span the last axes first."""
    sides: list[int] = []
    for length in reversed(shape):
        pieces = -(-length // most_cells)
        sides.insert(0, -(-length // pieces))
        most_cells //= sides[0]
    return Tiling(shape, tuple(sides))
