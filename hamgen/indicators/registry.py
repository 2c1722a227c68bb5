"""The indicators by name, for chaos maps, `analyze` and the command line."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from operator import attrgetter
from typing import Any

from hamgen.errors import InputError
from hamgen.indicators.fli import FliResult, measure_fli
from hamgen.indicators.gali import measure_gali
from hamgen.indicators.lyapunov import measure_lyapunov
from hamgen.indicators.megno import MegnoResult, measure_megno
from hamgen.indicators.rli import RliResult, measure_rli
from hamgen.indicators.sali import measure_sali
from hamgen.indicators.spectral_distance import SpectralDistanceResult, measure_spectral_distance
from hamgen.indicators.zero_one.orbits import measure_zero_one
from hamgen.runs.results import Result
from hamgen.runs.run import Run


@dataclass(frozen=True)
class Indicator:
    """How to compute an indicator, and to show it as one number for each orbit."""

    name: str
    label: str  # mathtext, for the cell values
    function: Callable[..., Result]  # takes a run, and the indicator's own keywords
    cell_values: Callable[[Any], Any] = attrgetter("value")
    order: int | None = None  # the k in a name such as gali3

    def __reduce__(self) -> tuple[Any, ...]:
        return find, (self.name,)

    @property
    def keywords(self) -> tuple[str, ...]:
        """The names of its own keywords."""
        names = self.function.__annotations__
        return tuple(n for n in names if n not in ("run", "return", "k" if self.order else ""))

    @property
    def required(self) -> tuple[str, ...]:
        """Those of its keywords that have no default."""
        return tuple(n for n in self.keywords if n not in (self.function.__kwdefaults__ or ()))

    def measure(self, run: Run, **own: Any) -> Result:
        """The indicator's result. Diagnostics are left in `run.diagnostics`."""
        for name in own:
            if name not in self.keywords:
                raise InputError(
                    f"{name!r} is not a keyword of {self.name}; its own are "
                    f"{', '.join(self.keywords)}"
                )
        for name in self.required:
            if name not in own:
                raise InputError(f"{self.name} needs the keyword {name}=, and did not get it")
        return (partial(self.function, k=self.order) if self.order else self.function)(run, **own)


def _gali_label(k: object) -> str:
    return rf"$\log_{{10}}\,\mathrm{{GALI}}_{{{k}}}$"


INDICATORS = {
    each.name: each
    for each in (
        Indicator("sali", r"$\log_{10}\,\mathrm{SALI}$", measure_sali, attrgetter("log10")),
        Indicator("gali", _gali_label("k"), measure_gali, attrgetter("log10")),
        Indicator("lyapunov", r"$\sigma_1$", measure_lyapunov, lambda it: it.exponents[..., 0]),
        Indicator("fli", FliResult._label, measure_fli),
        Indicator("megno", MegnoResult._label, measure_megno),
        Indicator("rli", RliResult._label, measure_rli),
        Indicator("spectral_distance", SpectralDistanceResult._label, measure_spectral_distance),
        Indicator("zero_one", "$K$", measure_zero_one, attrgetter("K")),
    )
}


def find(name: object) -> Indicator:
    """The indicator of that name, in any case and with - or _. GALI may carry its k: gali3."""
    key = name.strip().lower().replace("-", "_") if isinstance(name, str) else ""
    if key in INDICATORS:
        return INDICATORS[key]
    if match := re.fullmatch(r"gali_?([1-9][0-9]{0,5})", key):
        k = int(match[1])
        return replace(INDICATORS["gali"], name=f"gali{k}", label=_gali_label(k), order=k)
    raise InputError(
        f"{name!r} is not an indicator; choose from {', '.join(INDICATORS)}, or give GALI its "
        "order, as in gali3"
    )
