"""The cells of a chaos map, and the orbit that each one stands for."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
import sympy as sp

from hamgen.systems import System
from hamgen.systems.energy_shell import solve_energy

_ENERGY = -1  # in place of a position


class Axis(NamedTuple):
    """One axis of a map."""

    name: str
    kind: Literal["variable", "parameter", "energy", "free"]  # a free one only enters the starts
    position: int  # among the variables or the parameters
    values: np.ndarray


class Column(NamedTuple):
    """The values of a variable or a parameter that differs between cells and is no axis."""

    position: int  # among the variables and then the parameters
    axes: tuple[int, ...]  # the numbers of those along which it varies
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
    columns: tuple[Column, ...] = ()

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

    @property
    def has_own_starts(self) -> bool:
        """Whether a function or formulas lead from the axes to the orbits."""
        return bool(self.columns) or any(axis.kind == "free" for axis in self.axes)

    def symbol(self, axis: Axis) -> sp.Expr:
        """What stands for an axis in formulas."""
        if axis.kind in ("energy", "free"):
            return sp.Symbol(axis.name)
        model = self.system.model
        return (model.variables if axis.kind == "variable" else model.params)[axis.position]

    def orbits(self, cells: np.ndarray, t0: float) -> tuple[np.ndarray, np.ndarray]:
        """The starts and the parameters of these cells. A forbidden start is not finite."""
        states = np.tile(self.base, (len(cells), 1))
        for position, values in self._varying(cells).items():
            if position < self.system.dim:
                states[:, position] = values
        return self.completed(states, cells, t0)

    def completed(
        self, states: np.ndarray, cells: np.ndarray, t0: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """Any states put on the energy shells of these cells, and the cells' parameters."""
        params, dim, varying = self.system._values, self.system.dim, self._varying(cells)
        energy = varying.pop(_ENERGY, self.energy)
        if varied := [position for position in varying if position >= dim]:
            params = np.tile(params, (len(cells), 1))
            for position in varied:
                params[:, position - dim] = varying[position]
            states = np.where(np.isfinite(params).all(axis=1, keepdims=True), states, np.nan)
        if self.solved is not None and energy is not None and len(cells):
            model = self.system.model
            states = solve_energy(model, states, self.solved, energy, params, t0, self.branch)
        return states, params

    def _varying(self, cells: np.ndarray) -> dict[int, Any]:
        """The values in these cells of all that is not constant, by position as in a `Column`."""
        indices = np.unravel_index(cells, self.shape)
        found = {c.position: c.values[tuple(indices[n] for n in c.axes)] for c in self.columns}
        firsts = {"variable": 0, "parameter": self.system.dim, "energy": _ENERGY}
        for axis, index in zip(self.axes, indices, strict=True):
            if axis.kind in firsts:
                found[firsts[axis.kind] + axis.position] = axis.values[index]
        return found
