"""Judge the series of many orbits on threads, and gather K and the doubts."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from hamgen.checks import require_memory
from hamgen.errors import InputError
from hamgen.indicators.zero_one.forms import CorrelationForm, OriginalForm, Task
from hamgen.indicators.zero_one.sampling import Series
from hamgen.runs.run import Run
from hamgen.runs.trace import Trace
from hamgen.status import Status

Form = CorrelationForm | OriginalForm


class Table:
    """K for each orbit and row, and the interval and the curve behind each orbit's last K."""

    def __init__(self, run: Run, form: Form) -> None:
        self._run, self._form, self._is_abandoned = run, form, False
        count, rows = len(run.starts), len(run.elapsed)
        lags = 0 if form.lags is None else len(form.lags)
        require_memory(count * (rows + lags), "K", "split the orbits into several calls")
        self.values = np.full((count, rows), np.nan)
        self.intervals = np.full(count, np.nan)
        self.curves = np.full((count, lags), np.nan)

    def fill(self, first: int, part: Run, trace: Trace, found: list[Series]) -> None:
        """Enter a part of the run, which begins with the orbit `first`."""
        # An orbit that escaped keeps its last K, and one that failed has none from then on.
        reached = np.minimum(part.elapsed, trace.duration[:, None])
        reached[~np.isfinite(trace.outputs["x"]).all(axis=-1)] = np.nan
        times = [np.unique(each[each > 0]) for each in reached]
        for orbit in np.flatnonzero(reached[:, -1] == 0).tolist():
            _report(part, trace, orbit, "escaped at the start, and got no K")

        def enter(task: Task) -> str:
            return self._enter(first + task[0], task[1], task[2], reached[task[0]])

        for tasks in self._form.tasks(part, found, times):
            is_shared = min(part.threads, len(tasks)) > 1
            pool = ThreadPoolExecutor(part.threads, "hamgen")
            try:
                doubts = list((pool.map if is_shared else map)(enter, tasks))
            except BaseException:
                self._is_abandoned = True  # Ctrl-C must not wait for the series in hand.
                raise
            finally:
                pool.shutdown(wait=False, cancel_futures=True)
            for (orbit, _, _), doubt in zip(tasks, doubts, strict=True):
                if not doubt:
                    continue
                if not self._run.shape and trace.status[0] == Status.OK and self._has_no_k():
                    raise InputError(f"the 0–1 test cannot be made: the series {doubt}")
                _report(part, trace, orbit, f"gave the 0–1 test a series that {doubt}")

    def _has_no_k(self) -> bool:
        return bool(np.isnan(self.values[0, -1]))

    def _enter(self, orbit: int, series: Series, times: np.ndarray, reached: np.ndarray) -> str:
        """Judge a series at some times, and return the doubt about the orbit's last K."""
        doubt, lags = "", self._form.lags
        for elapsed in times:
            if self._is_abandoned:
                break
            verdict = self._form.judge(series, elapsed)
            # Only the last K is warned of, so an earlier one must be sound or missing.
            if elapsed == reached[-1] or not verdict.is_premature:
                self.values[orbit, reached == elapsed] = verdict.K
            if elapsed == reached[-1]:
                doubt, self.intervals[orbit] = verdict.doubt, verdict.interval
                if lags is not None and verdict.lags is not None and verdict.curve is not None:
                    self.curves[orbit] = np.interp(lags, verdict.lags, verdict.curve, right=np.nan)
        return doubt


def _report(run: Run, trace: Trace, orbit: int, cause: str) -> None:
    run.diagnostics.count(cause, 1)
    trace.cause[orbit] = trace.cause[orbit] or cause
