"""Checkpoints on the orbits of Skokos, Antonopoulos, Bountis and Vrahatis (2004), and others.

They were computed without hamgen; the entry "method" of reference.json says how.
"""

import json
from pathlib import Path

import numpy as np

import hamgen

VALUES = json.loads(Path(__file__).with_suffix(".json").read_text())
ORBITS = VALUES["orbits"]
SADDLE = VALUES["saddle"]

HENON_HEILES = hamgen.models.henon_heiles()
THREE_DOF = hamgen.models.three_dof()


def system_of(name):
    """The system that one of ORBITS belongs to."""
    return HENON_HEILES if len(ORBITS[name]["x0"]) == HENON_HEILES.dim else THREE_DOF


def start_of(name):
    return np.array(ORBITS[name]["x0"])


def cloud_of(name):
    """33 starts within 1e-7 of an orbit's. Late in a chaotic run, only their median is testable."""
    start = start_of(name)
    return start + np.random.default_rng(2004).uniform(-1e-7, 1e-7, (33, len(start)))
