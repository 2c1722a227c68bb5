"""How each form of the 0–1 test samples orbits, and judges their series."""

import math
from collections.abc import Iterator

import numpy as np

from hamgen.checks import positive_number, require_memory
from hamgen.errors import InputError
from hamgen.indicators.intervals import time_scales
from hamgen.indicators.parts import aside, parts
from hamgen.indicators.zero_one import verdicts
from hamgen.indicators.zero_one.sampling import Sampler, Series, sample_count
from hamgen.indicators.zero_one.signal import Array, decorrelation_lag
from hamgen.indicators.zero_one.statistics import is_resolved, original_lags
from hamgen.indicators.zero_one.verdicts import Verdict
from hamgen.runs.run import Run

# An orbit's number in its part, a series of it, and the times that the series is to serve.
Task = tuple[int, Series, Array]

# Samples in a run. They are irrational, so that a run of whole periods does not resonate.
_SAMPLES = 10_000 * (1 + math.sqrt(5)) / 2
_OTHER_SAMPLES = 10_000 * math.sqrt(2)
_MOST_HALVINGS = 6
_UNRESOLVED = (
    "changes too fast between samples for the integrals of the original form; shorten interval, "
    "or scale the observable to about 1"
)


class CorrelationForm:
    """Samples too far apart do no harm. So a flow gets a fixed number, and is then thinned."""

    lags: Array | None = None

    def __init__(self, run: Run, sampler: Sampler, interval: float | None) -> None:
        self._sampler, self._thins = sampler, interval is None
        self._is_fixed = interval is not None or run.system.model.kind == "map"
        chosen = (interval or 1.0) if self._is_fixed else run.elapsed[-1] / _SAMPLES
        self.intervals = np.full(len(run.starts), chosen)

    def tasks(self, run: Run, found: list[Series], times: list[Array]) -> Iterator[list[Task]]:
        """Times in the first quarter of a run get their samples from a shorter run."""
        if self._is_fixed:
            yield list(zip(range(len(found)), found, times, strict=True))
            return
        span = run.elapsed[-1]
        levels = [np.floor((math.log2(span) - np.log2(each)) / 2) for each in times]
        for level in np.unique(np.concatenate([[], *levels])):
            orbits = np.flatnonzero([level in each for each in levels])
            part = aside(run).part(orbits).until(span * 0.25**level)
            series = [found[orbit] for orbit in orbits]
            if level:
                series = self._sampler.sample(part, part.elapsed[-1] / _SAMPLES)[1]
            pairs = zip(orbits.tolist(), self._unaliased(part, series), strict=True)
            yield [(n, each, times[n][levels[n] == level]) for n, each in pairs]

    def judge(self, series: Series, elapsed: float) -> Verdict:
        """K up to a time."""
        values, noise = series.until(elapsed), self._sampler.noise
        return verdicts.correlation_verdict(values, series.interval, noise, thin=self._thins)

    def _unaliased(self, run: Run, found: list[Series]) -> list[Series]:
        """A series looks slow if its interval is near a period. Another interval shows that."""
        lags = np.array([self._lag(each.values) for each in found])
        (slow,) = np.nonzero(lags > 4)
        if len(slow):
            others = self._sampler.sample(run.part(slow), run.elapsed[-1] / _OTHER_SAMPLES)[1]
            for orbit, other in zip(slow, others, strict=True):
                if self._lag(other.values) < lags[orbit] / 2:
                    found[orbit] = other
        return found

    def _lag(self, values: Array) -> float:
        return math.inf if verdicts.flaw(values, self._sampler.noise) else decorrelation_lag(values)


class OriginalForm:
    """Its integrals need samples close together. All orbits' intervals divide that of the lags."""

    def __init__(
        self, run: Run, sampler: Sampler, interval: float | None, k: float, max_lag: float | None
    ) -> None:
        span, self._is_flow = run.elapsed[-1], run.system.model.kind != "map"
        self._sampler, self._k = sampler, k
        max_lag = run.system.model.plain.time(max_lag, "max_lag")
        self._max_lag = None if max_lag is None else positive_number(max_lag, "max_lag")
        self._refines = interval is None and self._is_flow
        last = self._max_lag or span / 10
        longest = 2.0 ** math.floor(math.log2(min(0.5 / k, max(last, 1) / 32)))
        spacing = longest if self._refines else interval or 1.0
        require_memory(span / spacing, "the series", "shorten the run, or use the correlation form")
        self.lags: Array | None = original_lags(sample_count(span, spacing), spacing, last)
        self.intervals = np.full(len(run.starts), spacing)
        if self._refines:
            scales, lives = time_scales(run)
            # An orbit that ends at once must not make the whole batch allocate for tiny intervals.
            halvings = np.ceil(np.log2(2 * spacing / np.where(lives < np.inf, span, scales)))
            self.intervals /= 2 ** np.maximum(halvings, 0)

    def tasks(self, run: Run, found: list[Series], times: list[Array]) -> Iterator[list[Task]]:
        """Orbits are run again, with samples twice as close, until their integrals are sound."""
        tasks = [task for task in zip(range(len(found)), found, times, strict=True) if len(task[2])]
        return self._refined(aside(run), tasks, _MOST_HALVINGS * self._refines)

    def judge(self, series: Series, elapsed: float) -> Verdict:
        """K up to a time."""
        values, max_lag = series.until(elapsed), self._max_lag or elapsed / 10
        if doubt := verdicts.flaw(values, self._sampler.noise):
            return Verdict(math.nan, doubt=doubt)
        try:
            original_lags(len(values), series.interval, max_lag)
        except InputError:
            return Verdict(math.nan, doubt="ends too early for max_lag; run for longer")
        verdict = verdicts.original_verdict(values, series.interval, self._k, max_lag)
        if self._is_flow and not is_resolved(values, series.interval, self._k, roughly=True):
            return verdict._replace(doubt=_UNRESOLVED)
        return verdict

    def _refined(self, run: Run, tasks: list[Task], halvings: int) -> Iterator[list[Task]]:
        is_done = [not halvings or self._is_sound(series) for _, series, _ in tasks]
        yield [task for task, done in zip(tasks, is_done, strict=True) if done]
        left = [task for task, done in zip(tasks, is_done, strict=True) if not done]
        if not left:
            return
        orbits, coarse, times = zip(*left, strict=True)
        intervals = np.array([each.interval / 2 for each in coarse])
        for some, part in parts(run.part(np.array(orbits)), run.elapsed[-1] / intervals.min()):
            closer = self._sampler.sample(part, intervals[some])[1]
            tasks = list(zip(orbits[some], closer, times[some], strict=True))
            yield from self._refined(run, tasks, halvings - 1)

    def _is_sound(self, series: Series) -> bool:
        is_hopeless = bool(verdicts.flaw(series.values, self._sampler.noise))
        return is_hopeless or is_resolved(series.values, series.interval, self._k)
