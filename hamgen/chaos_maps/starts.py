"""Starts that a function or formulas of the axes give, worked out once into tables of numbers.

Only those numbers reach stores, pickles and workers, so none of them ever holds code.
"""

import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np
import sympy as sp

from hamgen.chaos_maps.grid import Column, Grid
from hamgen.checks import allocate, real_array, require_memory
from hamgen.errors import InputError
from hamgen.symbolic.parsing.formulas import Names, listing, name_of, read_formula, symbols_in
from hamgen.systems import Flow


def with_function(grid: Grid, function: Callable[..., Any]) -> Grid:
    """The grid with the states that `function` gives for the whole of it."""
    system, shape = grid.system, (*grid.shape, grid.system.dim)
    size = math.prod(grid.shape) * (2 * system.dim + len(grid.axes))
    require_memory(size, "the starts", "use fewer cells, or formulas in fixed=")
    taken = _axes_taken(grid, function)
    meshes = np.meshgrid(*(axis.values for axis in grid.axes), indexing="ij")
    given = function(
        **{a.name: m for a, m in zip(grid.axes, meshes, strict=True) if a.name in taken}
    )
    role = "what starts= returned"
    states = real_array(system.model.plain.states(given, role), role)
    if states.shape == (system.dim,) and not any(a.kind == "free" for a in grid.axes):
        states = np.broadcast_to(states, shape)
    if states.shape != shape:
        raise InputError(
            f"starts= returned the shape {states.shape} for axes of the shape {grid.shape}, but "
            f"must return {shape}, with ({listing(map(name_of, system.variables))}) on the last "
            "axis; system.state builds such arrays"
        )
    return _with_columns(grid, {i: states[..., i] for i in range(system.dim) if i != grid.solved})


def with_formulas(
    grid: Grid, given: Mapping[int, object], constants: Mapping[int, float], is_used: bool
) -> Grid:
    """The grid with formulas for some variables and parameters, which are keyed by position.

    They may hold the axes, the `constants` and each other. They must hold each free axis, unless
    that `is_used` elsewhere.
    """
    declared = [*grid.system.variables, *grid.system.model.params]
    axes = [grid.symbol(axis) for axis in grid.axes]
    names = Names([*declared, *axes])
    formulas = {declared[i]: _read(each, names, declared[i]) for i, each in given.items()}
    values = {declared[i]: value for i, value in constants.items()}
    needs = {target: set(symbols_in(formula)) for target, formula in formulas.items()}
    for target, symbols in needs.items():
        if unknown := sorted(map(name_of, symbols - {*axes, *values, *formulas})):
            raise InputError(
                f"the formula for {name_of(target)} holds {listing(unknown)}, but may hold only "
                f"the axes ({listing(a.name for a in grid.axes)}), parameters and what is fixed"
            )
    for axis, symbol in zip(grid.axes, axes, strict=True):
        if axis.kind == "free" and not (is_used or any(symbol in each for each in needs.values())):
            Names(declared).index(axis.name, "variable or parameter")  # raises, with a hint
    try:
        order = [each for each in TopologicalSorter(needs).static_order() if each in formulas]
    except CycleError as error:
        circle = listing(map(name_of, error.args[1][1:]))
        raise InputError(f"in fixed, {circle} is defined by itself; break the circle") from None
    for target in order:
        formulas[target] = formulas[target].xreplace(formulas)
    found = _evaluated(grid, axes, list(formulas.values()), values)
    return _with_columns(grid, dict(zip(given, found, strict=True)))


def _read(given: object, names: Names, target: sp.Expr) -> sp.Expr:
    role = f"the formula for {name_of(target)}"
    formula = read_formula(given, names, role)
    if not isinstance(formula, sp.Expr):
        raise InputError(f"{role} is {formula!s:.60}, but must have a number for its value")
    found = {symbol: names.find(symbol) for symbol in symbols_in(formula)}
    return formula.xreplace({old: names.symbols[i] for old, i in found.items() if i is not None})


def _evaluated(
    grid: Grid, axes: list[sp.Expr], formulas: list[sp.Expr], values: Mapping[sp.Expr, float]
) -> list[np.ndarray]:
    """Each formula over the axes that it holds, compiled as the right-hand side of a flow."""
    held = [set(symbols_in(formula)) for formula in formulas]
    inputs = sp.symbols(f"u:{max(len(axes), len(formulas))}")
    constants = {x: sp.Symbol(f"c{i}") for i, x in enumerate(values) if any(x in h for h in held)}
    renamed = dict(zip(axes, inputs, strict=False)) | constants
    equations = dict.fromkeys(inputs, sp.S.Zero)
    equations |= zip(inputs, (formula.xreplace(renamed) for formula in formulas), strict=False)
    flow = Flow(equations, params={new: values[old] for old, new in constants.items()})
    found = []
    for number, symbols in enumerate(held):
        parts = [
            a.values if x in symbols else a.values[:1] for a, x in zip(grid.axes, axes, strict=True)
        ]
        points = allocate((*map(len, parts), len(inputs)))
        points[...] = 0
        for i, mesh in enumerate(np.ix_(*parts)):
            points[..., i] = mesh
        found.append(flow.rhs(0, points)[..., number])
    return found


def _axes_taken(grid: Grid, function: Callable[..., Any]) -> list[str]:
    """All the axes, less any of parameters or the energy for which the function has no keyword."""
    names = [axis.name for axis in grid.axes]
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):  # Compiled functions may not say.
        return names
    if not any(each.kind is each.VAR_KEYWORD for each in signature.parameters.values()):
        names = [a.name for a in grid.axes if a.kind == "free" or a.name in signature.parameters]
    try:
        signature.bind(**dict.fromkeys(names))
    except TypeError as error:
        raise InputError(
            f"starts= cannot be called with the axes {listing(names)} as keywords ({error}); name "
            "its arguments after the axes"
        ) from None
    return names


def _with_columns(grid: Grid, found: Mapping[int, np.ndarray]) -> Grid:
    """Keep each array only along the axes where it varies, and a constant as a plain number."""
    system, columns = grid.system, list(grid.columns)
    numbers = np.concatenate([grid.base, system._values])
    for position, values in found.items():
        bits = values.view(np.int64)
        for number in range(bits.ndim):
            if ((first := bits.take([0], number)) == bits).all():
                bits = first
        values = bits.view(np.float64)
        if values.size == 1 and np.isfinite(values).all():
            numbers[position] = values.item() + 0.0  # A store has no -0 among its numbers.
            continue
        along = tuple(n for n, length in enumerate(values.shape) if length > 1) or (0,)
        shape = [grid.shape[n] for n in along]
        values = np.broadcast_to(values.squeeze(), shape)
        columns.append(Column(position, along, np.frombuffer(values.tobytes()).reshape(shape)))
    return replace(
        grid,
        system=system.with_params(dict(zip(system.params, numbers[system.dim :], strict=True))),
        base=tuple(numbers[: system.dim].tolist()),
        columns=tuple(sorted(columns, key=lambda column: column.position)),
    )
