"""A REBOUND simulation as an n-body system and its state."""

from typing import Any

import numpy as np

from hamgen.checks import Array
from hamgen.elements.bodies import bodies_of
from hamgen.errors import InputError, ModelError
from hamgen.models import n_body
from hamgen.systems import Hamiltonian

_NEWTONIAN = ("basic", "compensated", "tree", "jacobi", "mercurius", "trace")


def from_rebound(simulation: Any) -> tuple[Hamiltonian, Array]:
    """The system and the state of a `rebound.Simulation`, which is left as it was.

    The first particle is the central body. Those from `N_active` on get the mass 0, unless they
    pull on the others. The motion of the centre of mass is dropped.

    Returns
    -------
    system : Hamiltonian
        ``models.n_body`` in three dimensions, with the simulation's masses and G.
    x0 : ndarray
        Its state.

    Raises
    ------
    ModelError
        For anything but point masses under Newton's gravity, such as extra forces or collisions.

    Examples
    --------
    >>> import hamgen, rebound
    >>> simulation = rebound.Simulation()
    >>> simulation.add(m=1)
    >>> simulation.add(m=1e-3, a=5.2, e=0.05)
    >>> system, x0 = hamgen.from_rebound(simulation)
    >>> hamgen.elements.from_state(system, x0).a
    array([5.2])
    """
    if not all(hasattr(simulation, name) for name in ("particles", "G", "N_active")):
        raise InputError(f"simulation is {simulation!r:.60}; expected a rebound.Simulation")
    masses = np.array([particle.m for particle in simulation.particles])
    passive = (
        masses[simulation.N_active :] if 0 <= simulation.N_active < len(masses) else masses[:0]
    )
    _refuse_all_but_gravity(simulation, passive)
    if not simulation.testparticle_type:
        passive[:] = 0
    system = n_body(masses, G=simulation.G)
    settled = simulation
    if not simulation.is_synchronized:
        settled = simulation.copy()
        settled.synchronize()
    vectors = np.array([[each.xyz, each.vxyz] for each in settled.particles])
    position, velocity = np.moveaxis(vectors[1:] - vectors[0], 1, 0)
    return system, bodies_of(system).state(position, velocity)


def _refuse_all_but_gravity(simulation: Any, passive: Array) -> None:
    integrator = getattr(simulation.integrator, "name", simulation.integrator)
    hooks = ("additional_forces", "pre_timestep_modifications", "post_timestep_modifications")
    ghosts = [getattr(simulation, f"N_ghost_{axis}") for axis in "xyz"]
    found = {name: bool(getattr(simulation, f"_{name}")) for name in hooks} | {
        "REBOUNDx's extras": bool(simulation.extras),
        "softening": simulation.softening != 0,
        f"gravity={simulation.gravity!r}": simulation.gravity not in _NEWTONIAN,
        f"collision={simulation.collision!r}": simulation.collision != "none",
        f"boundary={simulation.boundary!r}": simulation.boundary != "none" or any(ghosts),
        "a shearing sheet (the integrator sei)": integrator == "sei",
        "massive particles that ignore each other (testparticle_type=1)": (
            simulation.testparticle_type and np.count_nonzero(passive) > 1
        ),
    }
    if faults := [name for name, is_used in found.items() if is_used]:
        raise ModelError(
            f"the simulation has {' and '.join(faults)}, which from_rebound cannot convert; take "
            "that out, and write any further energy as models.n_body(masses, extra=...)"
        )
