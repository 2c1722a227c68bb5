"""The fast Lyapunov indicator (Froeschlé, Lega and Gonczi 1997)."""

from dataclasses import dataclass
from typing import ClassVar, Unpack

from numpy.typing import ArrayLike

from hamgen.indicators.growth import GROWTH
from hamgen.indicators.indicator import Indicator, Measurement
from hamgen.indicators.scalar import ScalarResult
from hamgen.indicators.scales import Scales
from hamgen.indicators.together import measured
from hamgen.runs.results import common_fields
from hamgen.runs.run import Run, RunOptions
from hamgen.runs.trace import Request, Trace
from hamgen.systems import System


@dataclass(frozen=True, eq=False, repr=False)
class FliResult(ScalarResult):
    """FLI along orbits, as `value`.

    Examples
    --------
    >>> import hamgen
    >>> print(hamgen.fli(hamgen.models.henon_heiles(), [0, 0.1, 0.49, 0], t=1000).value < 10)
    True
    """

    _label: ClassVar[str] = r"$\mathrm{FLI}$"


def fli(
    system: System,
    x0: ArrayLike,
    t: ArrayLike,
    *,
    vectors: ArrayLike | None = None,
    scales: Scales = None,
    **options: Unpack[RunOptions],
) -> FliResult:
    """The largest ``ln|w|`` so far, for a deviation vector `w` that starts with length 1.

    It grows as ``ln t`` on an ordered orbit, and as ``σ1 t`` on a chaotic one.

    Parameters
    ----------
    system, x0, t, **options
        As for `integrate`.
    vectors : array_like, shape (dim,) or (rows, dim), optional
        The deviation vector at the start: the first row. By default, a fixed generic one.
    scales : array_like, shape (dim,), or "auto", optional
        A length for each variable, by which it is divided in the norm of the vectors. "auto" takes
        them from each orbit, so that the result does not depend on the units. By default, 1.

    Returns
    -------
    FliResult
        With `value`, besides what `integrate` gives.

    Examples
    --------
    >>> import hamgen
    >>> saddle = hamgen.Hamiltonian("(p^2 - q^2)/2", q=["q"], p=["p"])
    >>> print(hamgen.fli(saddle, [0, 0], t=2000, vectors=[1, 1]).value.round(3))
    2000.0
    """
    return measured(INDICATOR, system, x0, t, options, vectors=vectors, scales=scales)


def _measurement(run: Run, *, vectors: ArrayLike | None = None) -> Measurement:
    def read(trace: Trace) -> FliResult:
        return FliResult(**common_fields(run, trace), value=run.shaped(trace.outputs["fli"]))

    return Measurement(Request(1, run.vectors(vectors, 1, spare=True), (GROWTH,)), read)


_SUMMARY = "The fast Lyapunov indicator: the largest ln|w| so far."
INDICATOR = Indicator("fli", _measurement, FliResult._label, _SUMMARY)
