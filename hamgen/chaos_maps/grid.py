"""The cells of a chaos map, and the orbit that each one stands for."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from hamgen.checks import entries, finite_number, real_array
from hamgen.errors import InputError
from hamgen.symbolic.parsing.formulas import Names, name_of
from hamgen.systems import System
from hamgen.systems.energy_shell import solve_energy
from hamgen.systems.states import checked_params, checked_shell

_MOST_AXES = 32  # NumPy's limit in some of its routines
_MOST_CELLS = 10**12


class Axis(NamedTuple):
    """One axis of a map."""

    name: str
    kind: Literal["variable", "parameter", "energy"]
    position: int  # among the variables or the parameters
    values: np.ndarray


@dataclass(frozen=True)
class Grid:
    """Checked axes, and what completes them to starts. Cells are numbered in C order."""

    system: System  # with the parameters of this map
    axes: tuple[Axis, ...]
    base: tuple[float, ...]  # the state before the axes and the energy fill it in
    energy: float | None  # None also if it is an axis
    solved: int | None
    branch: int

    @property
    def shape(self) -> tuple[int, ...]:
        """The length of each axis."""
        return tuple(len(axis.values) for axis in self.axes)

    @property
    def varied(self) -> dict[int, int]:
        """The number of the axis of each variable that has one."""
        return {a.position: n for n, a in enumerate(self.axes) if a.kind == "variable"}

    @property
    def conjugate(self) -> int | None:
        """The partner of the variable that is solved for."""
        dim = self.system.dim
        return None if self.solved is None else (self.solved + dim // 2) % dim

    def orbits(self, cells: np.ndarray, t0: float) -> tuple[np.ndarray, np.ndarray]:
        """The starts and the parameters of these cells. A forbidden start is NaN."""
        states = np.tile(self.base, (len(cells), 1))
        indices = np.unravel_index(cells, self.shape)
        for position, number in self.varied.items():
            states[:, position] = self.axes[number].values[indices[number]]
        return self.completed(states, cells, t0)

    def completed(
        self, states: np.ndarray, cells: np.ndarray, t0: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """Any states put on the energy shells of these cells, and the cells' parameters."""
        params = self.system._values
        energy: Any = self.energy
        if any(axis.kind == "parameter" for axis in self.axes):
            params = np.tile(params, (len(cells), 1))
        for axis, index in zip(self.axes, np.unravel_index(cells, self.shape), strict=True):
            if axis.kind == "parameter":
                params[:, axis.position] = axis.values[index]
            elif axis.kind == "energy":
                energy = axis.values[index]
        if self.solved is not None and energy is not None and len(cells):
            model = self.system.model
            states = solve_energy(model, states, self.solved, energy, params, t0, self.branch)
        return states, params


def checked_grid(
    system: System,
    axes: object,
    fixed: object,
    params: object,
    energy: object,
    solve_for: object,
    branch: object,
) -> Grid:
    """The grid that the arguments of `chaos_map` describe."""
    model, dim = system.model, system.dim
    names = Names([*model.variables, *model.params])
    roles: dict[int, str] = {}

    def claim(position: int, role: str) -> int:
        if position in roles:
            name = name_of(names.symbols[position])
            raise InputError(f"{name} is both {roles[position]} and {role}; keep one")
        roles[position] = role
        return position

    checked = []
    for key, given in entries(axes, "axes"):
        # A system may have a symbol of that name, which is meant unless an energy is lacking.
        is_wanted = names.find(key) is None or (solve_for is not None and energy is None)
        if isinstance(key, str) and key == "energy" and is_wanted:
            checked.append(Axis(key, "energy", 0, _axis_values(model.plain.energy(given), key)))
            continue
        position = claim(names.index(key, "variable or parameter"), "an axis")
        name = name_of(names.symbols[position])
        place: Any = ("variable", position) if position < dim else ("parameter", position - dim)
        given = model.plain.named(key, given, f"the axis {name}")
        checked.append(Axis(name, place[0], place[1], _axis_values(given, name)))

    has_energy_axis = any(axis.kind == "energy" for axis in checked)
    if has_energy_axis and energy is not None:
        raise InputError("the energy is both an axis and given as energy=; keep one")
    solved, sign = checked_shell(model, has_energy_axis or energy is not None, solve_for, branch)
    if solved is not None:
        claim(solved, "solved for")
    numbers = np.concatenate([np.zeros(dim), system._values])
    constants = [
        (claim(names.index(key, "variable or parameter"), "fixed"), value)
        for key, value in entries(fixed, "fixed")
    ]
    for index, value in checked_params(model, params).items():
        constants.append((claim(dim + index, "in params"), value))
    for position, value in constants:
        name = name_of(names.symbols[position])
        numbers[position] = _constant(model.plain.named(name, value, name), name)

    _check_size(checked)
    return Grid(
        system.with_params(dict(zip(model.params, numbers[dim:], strict=True))),
        tuple(checked),
        tuple(numbers[:dim].tolist()),
        None if energy is None else _constant(model.plain.energy(energy), "energy"),
        solved,
        sign,
    )


def _axis_values(given: object, name: str) -> np.ndarray:
    values = real_array(given, f"the axis {name}")
    if values.ndim != 1 or not values.size:
        raise InputError(
            f"the axis {name} has the shape {values.shape}, but must be a 1-d array of values, "
            "such as numpy.linspace(0, 1, 100); a single number belongs in fixed="
        )
    if not np.isfinite(values).all():
        raise InputError(f"the axis {name} holds NaN or an infinity, but must be finite")
    return np.frombuffer(values.tobytes())  # a copy that can never be written to


def _constant(given: object, name: str) -> float:
    if real_array(given, name).ndim:
        raise InputError(f"{name} is an array, but must be one number; to vary it, make it an axis")
    return finite_number(given, name)


def _check_size(axes: list[Axis]) -> None:
    if not 1 <= len(axes) <= _MOST_AXES:
        raise InputError(
            f"axes has {len(axes)} entries, but needs 1 to {_MOST_AXES}, such as "
            "{'y': numpy.linspace(-0.5, 0.7, 100)}"
        )
    cells = np.prod([float(len(axis.values)) for axis in axes])
    if cells > _MOST_CELLS:
        raise InputError(
            f"the axes make {cells:.3g} cells, and the limit is {_MOST_CELLS:.0e}; shorten them"
        )
