"""Chaos indicators for SymPy Hamiltonians, on generated, vectorised C."""

from importlib import import_module
from typing import TYPE_CHECKING

from hamgen import models
from hamgen.errors import AccuracyWarning, CompileError, HamgenError, InputError, ModelError
from hamgen.runs.status import Status
from hamgen.systems import Flow, Hamiltonian, Map
from hamgen.version import __version__

if TYPE_CHECKING:
    from hamgen.chaos_maps.chaos_map import chaos_map
    from hamgen.chaos_maps.storage.loading import load
    from hamgen.indicators.analyze import analyze
    from hamgen.indicators.fli import fli
    from hamgen.indicators.gali import gali
    from hamgen.indicators.lyapunov import lyapunov
    from hamgen.indicators.megno import megno
    from hamgen.indicators.rli import rli
    from hamgen.indicators.sali import sali
    from hamgen.indicators.spectral_distance import spectral_distance
    from hamgen.indicators.zero_one.orbits import zero_one
    from hamgen.indicators.zero_one.series import zero_one_series
    from hamgen.periodic import periodic_orbit
    from hamgen.runs.integrate import integrate
    from hamgen.sections.section import section

# Each function is imported on first use, so that a short script pays only for what it calls.
_HOMES = {
    "analyze": "indicators.analyze",
    "chaos_map": "chaos_maps.chaos_map",
    "fli": "indicators.fli",
    "gali": "indicators.gali",
    "integrate": "runs.integrate",
    "load": "chaos_maps.storage.loading",
    "lyapunov": "indicators.lyapunov",
    "megno": "indicators.megno",
    "periodic_orbit": "periodic",
    "rli": "indicators.rli",
    "sali": "indicators.sali",
    "section": "sections.section",
    "spectral_distance": "indicators.spectral_distance",
    "zero_one": "indicators.zero_one.orbits",
    "zero_one_series": "indicators.zero_one.series",
}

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

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'hamgen' has no attribute {name!r}")
        function = globals()[name] = getattr(import_module(f"hamgen.{_HOMES[name]}"), name)
        return function

    def __dir__() -> list[str]:
        return sorted({*globals(), *_HOMES})
