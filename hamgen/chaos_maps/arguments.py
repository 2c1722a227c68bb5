"""Check the arguments of `chaos_map` that say which orbit each cell stands for."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from hamgen.chaos_maps.grid import Axis, Column, Grid
from hamgen.chaos_maps.starts import with_formulas, with_function
from hamgen.checks import entries, finite_number, real_array
from hamgen.errors import InputError
from hamgen.symbolic.parsing.formulas import Names, is_symbol, name_of
from hamgen.systems import System
from hamgen.systems.states import checked_params, checked_shell

_MOST_AXES = 32  # NumPy's limit in some of its routines
_MOST_CELLS = 10**12


class Recorded(NamedTuple):
    """What a store or a task has in place of a function or formulas."""

    free_axes: Collection[str]
    columns: tuple[Column, ...]


def checked_grid(
    system: System,
    axes: object,
    starts: object,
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

    if not (starts is None or callable(starts) or isinstance(starts, Recorded)):
        raise InputError(
            f"starts is a {type(starts).__name__}, but must be a function from the axes to states, "
            "such as lambda r, v: system.state({'x': r, 'py': v})"
        )
    settings = entries(fixed, "fixed")
    may_be_free = callable(starts) or any(_is_formula(value) for _, value in settings)

    def kind_of(key: object) -> Any:
        position = names.find(key)
        if isinstance(starts, Recorded) and name_of(key) in starts.free_axes:
            return "free"
        if isinstance(key, str) and key == "energy":
            # A system may have a symbol of that name, which is meant unless an energy is lacking.
            is_for_starts = solve_for is None and may_be_free
            is_lacking = solve_for is not None and energy is None
            if is_lacking or (position is None and not is_for_starts):
                return "energy"
        if may_be_free and position is None and (isinstance(key, str) or is_symbol(key)):
            return "free"
        if names.index(key, "variable or parameter") >= dim:
            return "parameter"
        return "free" if callable(starts) else "variable"

    checked = []
    for key, given in entries(axes, "axes"):
        if (kind := kind_of(key)) in ("variable", "parameter"):
            position = claim(names.index(key, kind), "an axis")
            name = name_of(names.symbols[position])
            values = model.plain.named(key, given, f"the axis {name}")
            checked.append(Axis(name, kind, position - dim * (kind == "parameter"), values))
        else:
            convert = model.plain.energy if kind == "energy" else model.plain.number
            checked.append(Axis(name_of(key), kind, 0, convert(given, f"the axis {name_of(key)}")))
    checked = [axis._replace(values=_axis_values(axis.values, axis.name)) for axis in checked]
    _check_axes(checked)

    has_energy_axis = any(axis.kind == "energy" for axis in checked)
    if has_energy_axis and energy is not None:
        raise InputError("the energy is both an axis and given as energy=; keep one")
    solved, sign = checked_shell(model, has_energy_axis or energy is not None, solve_for, branch)
    if solved is not None:
        claim(solved, "solved for")
    if callable(starts):
        roles = dict.fromkeys(range(dim), "set by starts=") | roles

    assigned = {claim(names.index(k, "variable or parameter"), "fixed"): v for k, v in settings}
    assigned |= {claim(dim + i, "in params"): v for i, v in checked_params(model, params).items()}
    formulas = {position: value for position, value in assigned.items() if _is_formula(value)}
    constants = {dim + i: value for i, value in enumerate(system._values) if dim + i not in roles}
    for position in assigned.keys() - formulas.keys():
        name = name_of(names.symbols[position])
        constants[position] = _constant(model.plain.named(name, assigned[position], name), name)
    numbers = np.concatenate([np.zeros(dim), system._values])
    numbers[list(constants)] = list(constants.values())
    grid = Grid(
        system.with_params(dict(zip(model.params, numbers[dim:], strict=True))),
        tuple(checked),
        tuple(numbers[:dim].tolist()),
        None if energy is None else _constant(model.plain.energy(energy), "energy"),
        solved,
        sign,
    )
    if isinstance(starts, Recorded):
        return replace(grid, columns=starts.columns)
    if formulas:
        grid = with_formulas(grid, formulas, constants, is_used=callable(starts))
    return with_function(grid, starts) if callable(starts) else grid


def _is_formula(value: object) -> bool:
    return isinstance(value, str) or (isinstance(value, sp.Basic) and not value.is_number)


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


def _check_axes(axes: list[Axis]) -> None:
    names = [axis.name for axis in axes if axis.kind == "free"]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"axes has {twice[0]} twice; keep one")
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
