"""The layout of an n-body system's state: heliocentric positions, then barycentric velocities."""

from dataclasses import dataclass

import numpy as np

from hamgen.checks import Array, common_shape
from hamgen.errors import InputError
from hamgen.symbolic.parsing.formulas import name_of
from hamgen.systems import System
from hamgen.systems.states import checked_params


@dataclass(frozen=True)
class Bodies:
    """The last axis of each array runs over the bodies but the central one, or has length 1."""

    dim: int
    G: Array
    central: Array
    masses: Array

    @property
    def count(self) -> int:
        """How many bodies orbit the central one."""
        return self.masses.shape[-1]

    @property
    def mu(self) -> Array:
        """G times the mass of the central body and each other."""
        return self.G * (self.central + self.masses)

    def state(self, position: Array, velocity: Array) -> Array:
        """States from heliocentric vectors of shape (..., bodies, 3)."""
        total = self.central + self.masses.sum(axis=-1, keepdims=True)
        velocity = velocity - self._momentum(velocity) / total[..., None]
        both = np.stack(np.broadcast_arrays(position, velocity), axis=-3)[..., : self.dim]
        return both.reshape(*both.shape[:-3], 2 * self.count * self.dim)

    def heliocentric(self, states: Array) -> tuple[Array, Array]:
        """The inverse of `state`."""
        both = np.zeros((*states.shape[:-1], 2, self.count, 3))
        both[..., : self.dim] = states.reshape(*both.shape[:-1], self.dim)
        position, velocity = np.moveaxis(both, -3, 0)
        velocity = velocity + self._momentum(velocity) / self.central[..., None]
        return np.broadcast_to(position, velocity.shape), velocity

    def _momentum(self, velocity: Array) -> Array:
        masses = self.masses[..., None]
        return np.where(masses == 0, 0, masses * velocity).sum(axis=-2, keepdims=True)


def bodies_of(system: object, params: object = None) -> Bodies:
    """Read a system of `models.n_body` by its names, so that it may have come from a file."""
    if isinstance(system, System):
        names = [name_of(each) for each in system.variables]
        dim = 3 if "z1" in names else 2
        numbers = range(1, len(names) // (2 * dim) + 1)
        expected = [f"{v}{axis}{i}" for v in ("", "v") for i in numbers for axis in "xyz"[:dim]]
        weights = [f"m{i}" for i in numbers for _ in range(dim)]
        places = [system.model.param_names.find(key) for key in ("G", "m0", *weights[::dim])]
        is_laid_out = names == expected and list(map(name_of, system.model.weights)) == weights
        if is_laid_out and None not in places:
            values = dict(enumerate(map(np.asarray, system._values)))
            values |= checked_params(system.model, params)
            used = {name_of(system.model.params[i]): values[i] for i in places if i is not None}
            common_shape({name: value.shape for name, value in used.items()})
            table = np.stack(np.broadcast_arrays(*used.values()), axis=-1)
            return Bodies(dim, table[..., :1], table[..., 1:2], table[..., 2:])
    raise InputError(
        f"system is {system!r:.80}, but orbital elements need one from models.n_body or "
        "from_rebound"
    )
