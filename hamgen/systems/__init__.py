"""Systems as users define them: the symbolic, codegen and native stages tied together."""

from hamgen.systems.kinds import Flow, Hamiltonian, Map
from hamgen.systems.system import System

__all__ = ["Flow", "Hamiltonian", "Map", "System"]
