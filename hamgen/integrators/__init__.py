"""The integrators, and which of them suit a system."""

from hamgen.integrators.auto import DECADES, DEFAULT_TOL, Demands, Turn, automatic
from hamgen.integrators.catalogue import INTEGRATORS, ITERATION, named
from hamgen.integrators.dop853 import DOP853
from hamgen.integrators.integrator import Integrator

__all__ = [
    "DECADES",
    "DEFAULT_TOL",
    "DOP853",
    "INTEGRATORS",
    "ITERATION",
    "Demands",
    "Integrator",
    "Turn",
    "automatic",
    "named",
]
