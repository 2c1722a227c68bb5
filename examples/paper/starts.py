"""The paper's systems and orbits. It rounds each last momentum, so that comes from the energy."""

import numpy as np

import hamgen

HENON_HEILES, THREE_DOF = hamgen.models.henon_heiles(), hamgen.models.three_dof()
SHELL = {
    HENON_HEILES: {"energy": 0.125, "solve_for": "px"},
    THREE_DOF: {"energy": 0.00765, "solve_for": "pz"},
}
# The deviation vectors at the start point along x and along px.
VECTORS = {HENON_HEILES: np.eye(4)[[0, 2]], THREE_DOF: np.eye(6)[[0, 3]]}


def start(system, **coords):
    return system.state(coords, **SHELL[system])


def neighbours(system, **coords):
    """The start itself, then 32 others within 1e-7 of it."""
    shifts = np.random.default_rng(0).uniform(-1e-7, 1e-7, (33, system.dim))
    shifts[0] = 0
    return start(system, **coords) + shifts
