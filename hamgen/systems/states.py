"""States from named coordinates, on an energy shell if one is asked for."""

import math
from collections.abc import Mapping
from numbers import Real

import numpy as np

from hamgen.checks import Array, allocate, common_shape, entries, finite_times, real_array
from hamgen.errors import InputError
from hamgen.symbolic.model import Model
from hamgen.symbolic.parsing.formulas import listing, name_of
from hamgen.systems.energy_shell import solve_energy
from hamgen.systems.parameters import checked_params


def build_states(
    model: Model,
    values: Array,
    coords: object,
    energy: object,
    solve_for: object,
    branch: object,
    t: object,
    params: object,
) -> Array:
    """What `System.state` returns, where `values` are the parameters' defaults."""
    plain = model.plain
    columns = _checked_coords(model, coords)
    overrides = checked_params(model, params)
    given = {name_of(model.variables[i]): column for i, column in columns.items()}
    given |= {name_of(model.params[i]): column for i, column in overrides.items()}
    shapes = {name: column.shape for name, column in given.items()}
    index, sign = checked_shell(model, energy is not None, solve_for, branch)
    if index is None:
        return _filled(common_shape(shapes), np.zeros(len(model.variables)), columns)
    if index in columns:
        raise InputError(f"{name_of(solve_for)} is both given and solved for; leave it out of one")
    energies = real_array(plain.energy(energy), "energy")
    times = np.asarray(finite_times(plain.time(t, "t")))
    shape = common_shape(shapes | {"energy=": energies.shape, "t=": times.shape})
    n, dim = math.prod(shape), len(model.variables)
    rows = _filled(shape, np.zeros(dim), columns).reshape(n, dim)
    if overrides:
        values = _filled(shape, values, overrides).reshape(n, len(values))
    energies, times = (
        np.broadcast_to(each, shape).ravel() if each.ndim else each for each in (energies, times)
    )
    solved = solve_energy(model, rows, index, energies, values, times, sign)
    if not shape and np.isnan(solved).any():
        other = solve_energy(model, rows, index, energies, values, times, -sign)[0, index]
        raise _no_root(name_of(model.variables[index]), given, float(energies), sign, other)
    return solved.reshape(*shape, dim)


def checked_shell(
    model: Model, has_energy: bool, solve_for: object, branch: object
) -> tuple[int | None, int]:
    """The position of the variable that the energy sets, if there is one, and the branch."""
    if not has_energy and solve_for is None:
        return None, 1
    if model.kind != "hamiltonian":
        raise InputError(f"a {model.kind} has no energy; leave out the energy and solve_for=")
    if not has_energy:
        raise InputError("solve_for= was given without an energy; add energy=")
    if solve_for is None:
        raise InputError("an energy was given without solve_for=; name the variable to solve for")
    if not (isinstance(branch, Real) and branch in (1, -1)):
        raise InputError(f"branch is {branch!r:.60}; expected +1 or -1")
    return model.variable_names.index(solve_for, "variable"), 1 if branch == 1 else -1


def _checked_coords(model: Model, coords: object) -> dict[int, Array]:
    """The values of the variables, under their positions."""
    columns: dict[int, Array] = {}
    for key, value in entries(coords, "coords"):
        index, role = model.variable_names.index(key, "variable"), f"the variable {name_of(key)}"
        if index in columns:
            raise InputError(f"{name_of(key)} is given twice in coords; keep one")
        columns[index] = real_array(model.plain.variable(index, value, role), role)
    return columns


def _filled(shape: tuple[int, ...], defaults: Array, columns: Mapping[int, Array]) -> Array:
    rows = allocate((*shape, len(defaults)))
    rows[...] = defaults
    for index, column in columns.items():
        rows[..., index] = column
    return rows


def _no_root(
    unknown: str, given: Mapping[str, Array], energy: float, branch: int, other: float
) -> InputError:
    place = listing(f"{name}={float(value):g}" for name, value in given.items())
    advice = (
        "the point is forbidden, so change the energy or the other coordinates"
        if math.isnan(other)
        else f"branch={-branch:+} gives {unknown}={other:g}"
    )
    return InputError(
        f"no {unknown} on branch {branch:+} gives the energy {energy!r} at "
        f"{place or 'the origin'}; {advice}"
    )
