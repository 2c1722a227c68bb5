"""Several indicators from one integration."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Unpack

from numpy.typing import ArrayLike

from hamgen.checks import whole_number
from hamgen.errors import InputError
from hamgen.indicators.analysis import Analysis
from hamgen.indicators.fli import fli_result
from hamgen.indicators.gali import gali_result
from hamgen.indicators.lyapunov import checked_transient, execute_past_transient, lyapunov_result
from hamgen.indicators.megno import megno_result
from hamgen.indicators.registry import Indicator, find
from hamgen.indicators.rli import SEPARATION, execute_with_twins, rli_result
from hamgen.indicators.sali import sali_result
from hamgen.indicators.spectral_distance import spectral_distance_result, with_bins
from hamgen.runs.execute import execute
from hamgen.runs.results import Result
from hamgen.runs.run import Run, RunOptions, prepare
from hamgen.runs.trace import Request, Trace
from hamgen.systems import System

_DEFAULTS = ("sali", "gali3", "fli", "megno", "lyapunov")
# The engine's output for each indicator, and how many aligned vectors that takes.
_NEEDS = {
    "sali": ("log_sali", 2),
    "spectral_distance": ("distance", 2),
    "fli": ("fli", 0),
    "megno": ("megno", 0),
    "lyapunov": ("growth", 0),
    "rli": ("growth", 0),
}
_READERS = {"sali": sali_result, "fli": fli_result, "megno": megno_result, "rli": rli_result}


def analyze(
    system: System,
    x0: ArrayLike,
    t: ArrayLike,
    indicators: Iterable[str] | None = None,
    *,
    vectors: ArrayLike | None = None,
    k: int | None = None,
    transient: float = 0,
    interval: float | None = None,
    bin_width: float | None = None,
    separation: float = SEPARATION,
    **options: Unpack[RunOptions],
) -> Analysis:
    """Several indicators for little more than the cost of the dearest.

    Parameters
    ----------
    system, x0, t, **options
        As for `integrate`.
    indicators : sequence of str, optional
        Any of sali, gali2, gali3, ..., fli, megno, lyapunov, rli and spectral_distance. By default
        sali, gali3, fli, megno and lyapunov, as far as the system's dimension allows.
    vectors : array_like, shape (rows, dim), optional
        The deviation vectors at the start. Each indicator takes the first rows.
    k, transient
        As for `lyapunov`.
    interval, bin_width
        As for `spectral_distance`.
    separation
        As for `rli`.

    Returns
    -------
    Analysis
        A mapping from each name to what the function of that name returns.

    Examples
    --------
    >>> import hamgen
    >>> results = hamgen.analyze(hamgen.models.henon_heiles(), [0, 0.1, 0.49, 0], t=1e4)
    >>> list(results)
    ['sali', 'gali3', 'fli', 'megno', 'lyapunov']
    >>> print(results["megno"].value.round(1))
    2.0
    """
    run = prepare(system, x0, t, options)
    chosen = _chosen(indicators, system.dim)
    has_bins = interval is not None or bin_width is not None
    for owner, keywords, is_given in (
        ("lyapunov", "k and transient belong", k is not None or transient != 0),
        ("spectral_distance", "interval and bin_width belong", has_bins),
        ("rli", "separation belongs", separation != SEPARATION),
    ):
        if is_given and owner not in chosen:
            raise InputError(f"{keywords} to {owner}; add it to indicators")
    request, exponents = _request(run, chosen, vectors, k)
    if "spectral_distance" in chosen:
        request = with_bins(run, request, interval, bin_width)
    transient = checked_transient(run, transient)
    integrate = partial(execute_with_twins, separation=separation) if "rli" in chosen else execute
    trace = execute_past_transient(run, transient, partial(integrate, request=request))
    results: dict[str, Result] = {}
    for name, each in chosen.items():
        if each.order:
            results[name] = gali_result(run, trace, each.order)
        elif name == "lyapunov":
            results[name] = lyapunov_result(run, _first_growths(trace, exponents), transient)
        elif name == "spectral_distance":
            results[name] = spectral_distance_result(run, trace, request)
        else:
            results[name] = _READERS[name](run, trace)
    run.diagnostics.warn()
    return Analysis(results)


def _chosen(names: Iterable[str] | None, dim: int) -> dict[str, Indicator]:
    if names is None:
        names = [name for name in _DEFAULTS if _needs(find(name))[1] <= dim]
    listed = [names] if isinstance(names, str) or not isinstance(names, Iterable) else names
    chosen = {each.name: each for each in map(find, listed)}
    if not chosen:
        raise InputError("indicators is empty; name at least one, or leave it out")
    if "gali" in chosen:
        raise InputError("indicators holds gali without its order; write gali2, gali3, ...")
    if "zero_one" in chosen:
        raise InputError("zero_one samples orbits in its own way and shares no run; call it apart")
    for name, each in chosen.items():
        if each.order == 1 or _needs(each)[1] > dim:
            raise InputError(
                f"{name} does not suit a system of dimension {dim}: it must compare at least 2 "
                "deviation vectors, and there is room for one in each dimension"
            )
    return chosen


def _needs(indicator: Indicator) -> tuple[str, int]:
    return ("log_gali", indicator.order) if indicator.order else _NEEDS[indicator.name]


def _request(
    run: Run, chosen: dict[str, Indicator], vectors: ArrayLike | None, k: int | None
) -> tuple[Request, int]:
    """The request that serves them all, and the number of exponents."""
    outputs, counts = zip(*map(_needs, chosen.values()), strict=True)
    exponents = 0 if k is None else whole_number(k, "k", 1, run.system.dim)
    if "lyapunov" in chosen and k is None:
        exponents = run.system.dim if vectors is None else run.vectors(vectors, None).shape[-2]
    count = max(1, exponents, *counts)
    rows = run.vectors(vectors, count, spare=True)
    return Request(count, rows, tuple(dict.fromkeys(outputs)), aligned=max(counts)), exponents


def _first_growths(trace: Trace, k: int) -> Trace:
    """The trace with the growth of only `k` vectors."""
    return replace(trace, outputs=trace.outputs | {"growth": trace.outputs["growth"][..., :k]})
