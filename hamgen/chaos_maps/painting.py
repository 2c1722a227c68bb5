"""The short cut of Skokos et al. (2004): an orbit's value goes to every cell that it crosses."""

import math

import numpy as np

from hamgen.chaos_maps.batches import Job
from hamgen.chaos_maps.cells import HeldCells, mark_forbidden
from hamgen.chaos_maps.classes import is_driven
from hamgen.chaos_maps.crossings import Crossings
from hamgen.chaos_maps.grid import Grid
from hamgen.chaos_maps.spec import MapSpec
from hamgen.errors import InputError
from hamgen.indicators.parts import aside
from hamgen.runs.execute import execute
from hamgen.runs.trace import Request
from hamgen.status import Status
from hamgen.symbolic.parsing.formulas import listing, name_of

# Orbits run in rounds whose sizes depend on the map alone, so that threads change nothing.
_ROUND_ORBITS = (64, 8192)
_SHARE_IN_A_ROUND = 1 / 4  # crossings for each cell: more, and a round's orbits would overlap
_MOST_NUMBERS = 1 << 21  # in the crossings of a round
_SAME_ROOT = 1e-3


def check_paintable(spec: MapSpec) -> None:
    """Refuse a map on which crossings do not fall."""
    grid, conjugate = spec.grid, spec.grid.conjugate
    if grid.has_own_starts:
        raise InputError(
            "paint=True must find the cell of each crossing, which it cannot with starts= or "
            "formulas in fixed; leave paint out"
        )
    if conjugate is None or is_driven(spec):
        raise InputError(
            "paint=True needs a Hamiltonian that does not depend on time, with an energy and "
            "solve_for=, as these define the section; give them, or leave paint out"
        )
    names = [name_of(variable) for variable in grid.system.variables]
    section = [i for i in range(len(names)) if i not in (grid.solved, conjugate)]
    if not section or sorted(grid.varied) != section:
        raise InputError(
            f"paint=True needs axes that span the section {names[conjugate]} = constant, that is "
            f"({listing(names[i] for i in section)}), but the variables with an axis are "
            f"({listing(names[i] for i in grid.varied)}); change the axes, or leave paint out"
        )
    for axis in (grid.axes[number] for number in grid.varied.values()):
        if not 1 < len(np.unique(axis.values)) == len(axis.values):
            raise InputError(
                f"paint=True needs two or more values on the axis {axis.name}, all different, to "
                "tell how wide its cells are; change it, or leave paint out"
            )


def paint(job: Job, held: HeldCells) -> None:
    """Fill in all the cells."""
    spec, grid, conjugate = job.spec, job.spec.grid, job.spec.grid.conjugate
    assert conjugate is not None
    flat = {name: array.reshape(-1) for name, array in held.arrays.items()}
    status = flat["status"]
    mark_forbidden(spec, held)
    # How far from each cell's centre the orbit that it took its value from has passed.
    misses = np.where(status == Status.PENDING, np.float32(np.inf), np.float32(0))
    waiting = _scattered(np.flatnonzero(status == Status.PENDING))
    most_crossings = min(len(waiting) * _SHARE_IN_A_ROUND, _MOST_NUMBERS / grid.system.dim)
    # dq/dt has the sign of ∂H/∂p, which is the branch, and dp/dt has that of -∂H/∂q.
    direction = grid.branch if conjugate < grid.system.dim // 2 else -grid.branch
    size = _ROUND_ORBITS[0]
    while len(waiting):
        cells = waiting[:size]
        run = spec.run(cells, job.threads, job.diagnostics)
        crossings = Crossings(run, conjugate, grid.base[conjugate], direction)
        # Apart, as a run that seeks crossings may take another integrator than a direct map.
        arrays = spec.measure(run)
        execute(aside(crossings.run), Request())
        for name, array in arrays.items():
            flat[name][cells] = array
        misses[cells] = 0
        orbits, _, states = crossings.found()
        is_sound = arrays["status"][orbits] != Status.FAILED
        donors, heirs = _heirs(spec, cells[orbits[is_sound]], states[is_sound], misses)
        for array in flat.values():
            array[heirs] = array[donors]
        flat["inherited"][heirs] = True
        waiting = waiting[status[waiting] == Status.PENDING]
        job.progress.show(len(status) - len(waiting))
        size = int(np.clip(most_crossings * len(cells) / max(len(orbits), 1), *_ROUND_ORBITS))


def _scattered(cells: np.ndarray) -> np.ndarray:
    """In an order that covers the map evenly at every stage."""
    golden = (math.sqrt(5) - 1) / 2
    return cells[np.argsort(np.arange(len(cells)) * golden % 1, kind="stable")]


def _heirs(
    spec: MapSpec, donors: np.ndarray, states: np.ndarray, misses: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Pairs of cells: each heir takes from the orbit that passes nearest. Updates `misses`."""
    grid = spec.grid
    heirs, distances = _nearest_cells(grid, donors, states)
    (chosen,) = np.nonzero(distances < misses[heirs])
    # H = E may have other roots on the same branch, and those are not on this map.
    crossed = states[chosen, grid.solved]
    roots = grid.completed(states[chosen], donors[chosen], spec.t0)[0][:, grid.solved]
    chosen = chosen[np.abs(roots - crossed) <= _SAME_ROOT * np.abs(crossed).max(initial=0)]
    chosen = chosen[np.argsort(distances[chosen], kind="stable")]
    chosen = chosen[np.unique(heirs[chosen], return_index=True)[1]]
    misses[heirs[chosen]] = distances[chosen]
    return donors[chosen], heirs[chosen]


def _nearest_cells(
    grid: Grid, donors: np.ndarray, states: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The cell of each state, and its squared distance in cell widths: infinite off the map."""
    # Along an axis of parameters or energies, an orbit stays where it started.
    indices = list(np.unravel_index(donors, grid.shape))
    distances = np.zeros(len(donors))
    for position, number in grid.varied.items():
        order = np.argsort(grid.axes[number].values)
        centres, last = grid.axes[number].values[order], len(order) - 1
        ends = 1.5 * centres[[0, -1]] - 0.5 * centres[[1, -2]]
        knots = np.r_[ends[0], centres, ends[1]], np.r_[-0.5, 0 : last + 1, last + 0.5]
        places = np.interp(states[:, position], *knots, left=np.inf, right=np.inf)
        nearest = np.clip(np.rint(places), 0, last).astype(int)
        indices[number] = order[nearest]
        distances += (places - nearest) ** 2
    return np.asarray(np.ravel_multi_index(indices, grid.shape)), distances
