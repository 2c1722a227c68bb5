"""Run a coarse grid, and then only the cells where neighbouring verdicts differ.

Each pass halves the spacing. A new cell takes the verdict of the nearest cell of the last pass.
Cells beside another verdict are then run, and wherever one proves its guess wrong, so are its
neighbours. That follows thin islands and filaments far beyond the cell where they were met.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from hamgen.chaos_maps.batches import MOST_NUMBERS, Job
from hamgen.chaos_maps.cells import HeldCells, mark_forbidden
from hamgen.chaos_maps.classes import NO_VERDICT, Rule
from hamgen.status import Status

# Measured on the 750 × 375 Hénon–Heiles map: 4 costs a tenth more, and 16 saves no time.
_WIDEST_SPACING = 8
_FEWEST_COARSE_CELLS = 8  # along an axis, or too much would lie between them


def refine(job: Job, held: HeldCells) -> None:
    """Fill in all the cells. The bar counts the orbits that are run, and so ends early."""
    spec = job.spec
    rule, flat = Rule(spec), {name: array.reshape(-1) for name, array in held.arrays.items()}
    mark_forbidden(spec, held)

    def run(cells: np.ndarray) -> np.ndarray:
        for part in np.array_split(cells, 1 + len(cells) * spec.grid.system.dim // MOST_NUMBERS):
            for name, array in job.measure(part).items():
                flat[name][part] = array
        return rule.verdicts(cells, {name: flat[name][cells] for name in spec.fields})

    is_allowed = held.arrays["status"] == Status.PENDING
    job.progress.show(is_allowed.size - np.count_nonzero(is_allowed))
    found = donors([axis.values for axis in spec.grid.axes], is_allowed, run)
    heirs = np.flatnonzero(found != np.arange(len(found)))
    for array in flat.values():
        array[heirs] = array[found[heirs]]
    flat["inherited"][heirs] = True


def donors(
    axes: Sequence[np.ndarray], is_allowed: np.ndarray, run: Callable[[np.ndarray], np.ndarray]
) -> np.ndarray:
    """For each cell, the number of the cell whose orbit stands for it: its own, if it was run.

    `run` gets cells' numbers and returns their verdicts. In the end, each cell that was not run
    has the same verdict as all its neighbours.
    """
    spacings = [_coarsest_spacing(len(axis)) for axis in axes]
    # Nothing is inherited along a short axis, whose values may be far apart.
    compared = [number for number, spacing in enumerate(spacings) if spacing > 1]
    orders = [np.argsort(axis, kind="stable") for axis in axes]
    verdicts = np.full(is_allowed.size, NO_VERDICT, np.int8)
    is_known = ~is_allowed.ravel()
    places = [_places(len(axis), spacing) for axis, spacing in zip(axes, spacings, strict=True)]
    found = None
    while True:
        indices = np.ix_(*(order[place] for order, place in zip(orders, places, strict=True)))
        cells = np.asarray(np.ravel_multi_index(indices, is_allowed.shape))
        found = cells if found is None else np.where(is_known[cells], cells, found)
        found = _settled(cells, found, verdicts, is_known, compared, run)
        if max(spacings) == 1:
            break
        spacings = [min(each, max(spacings) // 2) for each in spacings]
        finer = [_places(len(axis), spacing) for axis, spacing in zip(axes, spacings, strict=True)]
        found, places = found[np.ix_(*map(_nearest, places, finer))], finer
    result = np.empty(is_allowed.size, np.intp)
    result[cells] = found
    return result


def _settled(
    cells: np.ndarray,
    guessed: np.ndarray,
    verdicts: np.ndarray,
    is_known: np.ndarray,
    compared: list[int],
    run: Callable[[np.ndarray], np.ndarray],
) -> np.ndarray:
    """One pass over a lattice of cells with guessed donors. Fills in `verdicts` and `is_known`."""
    guesses = verdicts[guessed]
    lowest = highest = guesses
    for axis in compared:
        place = np.arange(cells.shape[axis])
        sides = [np.clip(place + step, 0, place[-1]) for step in (-1, 0, 1)]
        lowest = np.min([lowest.take(side, axis) for side in sides], axis=0)
        highest = np.max([highest.take(side, axis) for side in sides], axis=0)
    wanted = np.flatnonzero((lowest != highest) | (lowest == NO_VERDICT))
    while len(wanted := wanted[~is_known[cells.flat[wanted]]]):
        chosen = cells.flat[wanted]
        verdicts[chosen], is_known[chosen] = run(chosen), True
        wanted = _around(wanted[verdicts[chosen] != guesses.flat[wanted]], cells.shape, compared)
    return np.where(is_known[cells], cells, guessed)


def _around(places: np.ndarray, shape: tuple[int, ...], compared: list[int]) -> np.ndarray:
    """These flat places in a lattice and their neighbours, the diagonal ones too."""
    for axis in compared:
        stride = math.prod(shape[axis + 1 :])
        along = places // stride % shape[axis]
        before, after = places[along > 0] - stride, places[along < shape[axis] - 1] + stride
        places = np.unique(np.concatenate([before, places, after]))
    return places


def _coarsest_spacing(length: int) -> int:
    widest = min(_WIDEST_SPACING, length // _FEWEST_COARSE_CELLS)
    return 1 << max(0, widest.bit_length() - 1)


def _places(length: int, spacing: int) -> np.ndarray:
    """Every so many along an axis, with both ends."""
    return np.union1d(np.arange(0, length, spacing), length - 1)


def _nearest(coarse: np.ndarray, fine: np.ndarray) -> np.ndarray:
    return np.searchsorted((coarse[1:] + coarse[:-1]) / 2, fine)
