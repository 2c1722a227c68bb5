"""The generalised alignment index (Skokos, Bountis and Antonopoulos 2007)."""

from dataclasses import dataclass
from typing import Unpack

from numpy.typing import ArrayLike

from hamgen.checks import whole_number
from hamgen.indicators.alignment import LN10, AlignmentResult, checked_stop
from hamgen.runs.execute import execute
from hamgen.runs.results import common_fields
from hamgen.runs.run import Run, RunOptions, prepare
from hamgen.runs.trace import Request, Trace
from hamgen.systems import System


@dataclass(frozen=True, eq=False, repr=False)
class GaliResult(AlignmentResult):
    """GALI of order `k` along orbits, as `log10` and `value`."""

    k: int

    def _symbol(self) -> str:
        return rf"\mathrm{{GALI}}_{{{self.k}}}"


def gali(
    system: System,
    x0: ArrayLike,
    t: ArrayLike,
    k: int,
    *,
    vectors: ArrayLike | None = None,
    stop: float | None = None,
    **options: Unpack[RunOptions],
) -> GaliResult:
    """The volume that `k` unit deviation vectors span.

    On an N-torus it is constant for ``k <= N``, and else falls as ``t**(-2*(k - N))``. On a chaotic
    orbit it falls exponentially.

    Parameters
    ----------
    system, x0, t, **options
        As for `integrate`.
    k : int
        From 2 to the system's dimension.
    vectors : array_like, shape (k, dim), optional
        The deviation vectors at the start. By default, fixed generic orthonormal ones.
    stop : float, optional
        End an orbit as `Status.STOPPED` once GALI is found at or below this.

    Returns
    -------
    GaliResult
        With `log10`, `value` and `k`, besides what `integrate` gives.

    Examples
    --------
    >>> import hamgen
    >>> system = hamgen.models.henon_heiles()
    >>> start = system.state({"y": [0.1, -0.25]}, energy=0.125, solve_for="px")
    >>> hamgen.gali(system, start, t=2000, k=4).log10 < -30
    array([False,  True])
    """
    run = prepare(system, x0, t, options)
    result = measure_gali(run, k=k, vectors=vectors, stop=stop)
    run.diagnostics.warn()
    return result


def measure_gali(
    run: Run, *, k: int, vectors: ArrayLike | None = None, stop: float | None = None
) -> GaliResult:
    """`gali`, for a prepared run."""
    k = whole_number(k, "k", 2, run.system.dim)
    request = Request(k, run.vectors(vectors, k), ("log_gali",), aligned=k, stop=checked_stop(stop))
    return gali_result(run, execute(run, request), k)


def gali_result(run: Run, trace: Trace, k: int) -> GaliResult:
    """Read the output `log_gali`."""
    log10 = run.shaped(trace.outputs["log_gali"][..., k - 1] / LN10)
    return GaliResult(**common_fields(run, trace), log10=log10, k=k)
