"""Chaos indicators for SymPy Hamiltonians, on generated, vectorised C."""

from hamgen.errors import AccuracyWarning, CompileError, HamgenError, InputError, ModelError
from hamgen.version import __version__

__all__ = [
    "AccuracyWarning",
    "CompileError",
    "HamgenError",
    "InputError",
    "ModelError",
    "__version__",
]
