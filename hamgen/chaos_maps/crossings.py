"""Gather where a map's orbits cross the plane on which they all start."""

from dataclasses import replace

import numpy as np

from hamgen.runs.run import Run, Surface


class Crossings:
    """Run `run` in any way, then ask for what was `found`."""

    def __init__(
        self, run: Run, variable: int, level: float, direction: int, most: int = 0
    ) -> None:
        model = run.system.model
        height = model.lowering("the section").value(model.variables[variable] - level)
        parts = [(np.empty(0, int), np.empty(0), np.empty((0, run.system.dim)))]
        # A method in place of the lambda would make a cycle, and keep the crossings in memory.
        surface = Surface(height, False, direction, most, lambda *part: parts.append(part))
        self.run, self._parts = replace(run, surface=surface), parts

    def found(self) -> tuple[np.ndarray, ...]:
        """The orbit, the time and the state of each crossing, by orbit and then as they came."""
        return tuple(map(np.concatenate, zip(*self._parts, strict=True)))
