"""The smaller alignment index (Skokos 2001)."""

from dataclasses import dataclass
from typing import Unpack

from numpy.typing import ArrayLike

from hamgen.errors import InputError
from hamgen.indicators.alignment import LN10, AlignmentResult, checked_stop
from hamgen.runs.execute import execute
from hamgen.runs.results import common_fields
from hamgen.runs.run import Run, RunOptions, prepare
from hamgen.runs.trace import Request, Trace
from hamgen.systems import System


@dataclass(frozen=True, eq=False, repr=False)
class SaliResult(AlignmentResult):
    """SALI along orbits, as `log10` and `value`."""


def sali(
    system: System,
    x0: ArrayLike,
    t: ArrayLike,
    *,
    vectors: ArrayLike | None = None,
    stop: float | None = None,
    **options: Unpack[RunOptions],
) -> SaliResult:
    """The smaller of ``|u + v|`` and ``|u - v|``, for two unit deviation vectors.

    With more than two dimensions, it stays of order 1 on an ordered orbit and falls exponentially
    on a chaotic one.

    Parameters
    ----------
    system, x0, t, **options
        As for `integrate`.
    vectors : array_like, shape (2, dim), optional
        The deviation vectors at the start. By default, two fixed generic orthonormal ones.
    stop : float, optional
        End an orbit as `Status.STOPPED` once SALI is found at or below this, such as 1e-12.

    Returns
    -------
    SaliResult
        With `log10` and `value`, besides what `integrate` gives.

    Examples
    --------
    >>> import hamgen
    >>> system = hamgen.models.henon_heiles()
    >>> start = system.state({"y": [0.1, -0.25]}, energy=0.125, solve_for="px")
    >>> hamgen.sali(system, start, t=2000).log10 < -8
    array([False,  True])
    """
    run = prepare(system, x0, t, options)
    result = measure_sali(run, vectors=vectors, stop=stop)
    run.diagnostics.warn()
    return result


def measure_sali(
    run: Run, *, vectors: ArrayLike | None = None, stop: float | None = None
) -> SaliResult:
    """`sali`, for a prepared run."""
    if run.system.dim < 2:
        raise InputError("SALI needs two dimensions, and the system has one; use lyapunov")
    request = Request(2, run.vectors(vectors, 2), ("log_sali",), aligned=2, stop=checked_stop(stop))
    return sali_result(run, execute(run, request))


def sali_result(run: Run, trace: Trace) -> SaliResult:
    """Read the output `log_sali`."""
    log10 = run.shaped(trace.outputs["log_sali"] / LN10)
    return SaliResult(**common_fields(run, trace), log10=log10)
