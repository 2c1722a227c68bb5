"""Chaos indicators for SymPy Hamiltonians, on generated, vectorised C."""

from hamgen import models
from hamgen.errors import AccuracyWarning, CompileError, HamgenError, InputError, ModelError
from hamgen.systems import Flow, Hamiltonian, Map
from hamgen.version import __version__

__all__ = [
    "AccuracyWarning",
    "CompileError",
    "Flow",
    "HamgenError",
    "Hamiltonian",
    "InputError",
    "Map",
    "ModelError",
    "__version__",
    "models",
]
