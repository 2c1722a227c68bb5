"""Chaos indicators for SymPy Hamiltonians, on generated, vectorised C."""

from hamgen import models
from hamgen.errors import AccuracyWarning, CompileError, HamgenError, InputError, ModelError
from hamgen.indicators.analyze import analyze
from hamgen.indicators.fli import fli
from hamgen.indicators.gali import gali
from hamgen.indicators.lyapunov import lyapunov
from hamgen.indicators.megno import megno
from hamgen.indicators.rli import rli
from hamgen.indicators.sali import sali
from hamgen.indicators.spectral_distance import spectral_distance
from hamgen.indicators.zero_one import zero_one
from hamgen.indicators.zero_one_series import zero_one_series
from hamgen.runs.integrate import integrate
from hamgen.runs.status import Status
from hamgen.surveys.chaos_map import chaos_map
from hamgen.surveys.loading import load
from hamgen.surveys.periodic import periodic_orbit
from hamgen.surveys.section import section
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
    "analyze",
    "chaos_map",
    "fli",
    "gali",
    "integrate",
    "load",
    "lyapunov",
    "megno",
    "models",
    "periodic_orbit",
    "rli",
    "sali",
    "section",
    "spectral_distance",
    "zero_one",
    "zero_one_series",
]
