"""Chaos indicators for SymPy Hamiltonians, on generated, vectorised C."""

from hamgen import models
from hamgen.errors import AccuracyWarning, CompileError, HamgenError, InputError, ModelError
from hamgen.indicators.gali import gali
from hamgen.indicators.lyapunov import lyapunov
from hamgen.indicators.sali import sali
from hamgen.runs.integrate import integrate
from hamgen.runs.status import Status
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
    "Status",
    "__version__",
    "gali",
    "integrate",
    "lyapunov",
    "models",
    "sali",
]
