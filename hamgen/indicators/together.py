"""The public call of one indicator or of several: one run, which can be continued later."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hamgen.indicators.indicator import Indicator, Measurement
from hamgen.runs.continuation import Piece
from hamgen.runs.execute import execute
from hamgen.runs.results import Result
from hamgen.runs.run import RunOptions
from hamgen.runs.trace import Request, Trace
from hamgen.systems import System


def measured(
    indicator: Indicator,
    system: System,
    x0: ArrayLike,
    t: ArrayLike,
    options: RunOptions,
    **own: Any,
) -> Any:
    """The body of the public function of an indicator whose result is a `TangentResult`."""
    return measure_together(Piece(system, x0, t, options), [(indicator, own)])[indicator.name]


def measure_together(
    piece: Piece,
    calls: list[tuple[Indicator, dict[str, Any]]],
    vectors: ArrayLike | None = None,
    earlier: Mapping[str, Result] | None = None,
) -> dict[str, Result]:
    """The results of indicators with their own keywords, from a run that starts with `vectors`."""
    run, measurements, kept = piece.run, {}, {}
    for each, own in calls:
        measurement = measurements[each.name] = each.measurement(run, **own)
        if not _can_continue(measurement):
            piece.require_whole(each.name)
        # The snapshots stand for `vectors`, whose number may have set k.
        k = measurement.request.k
        kept[each.name] = {key: k if key == "k" else own[key] for key in own if key != "vectors"}
    shared = _merged(list(measurements.values())) if len(calls) > 1 else measurement
    if vectors is not None:
        shared.request.vectors = run.vectors(vectors, shared.request.k, spare=True)
    piece.ask(shared.request, lambda: {it.name: _unusual(it, kept[it.name]) for it, _ in calls})
    trace = _traced(piece, shared)
    run.diagnostics.warn()
    olds = earlier or {}
    return {
        name: piece.finished(each.read(trace), name, kept[name], each.request.k, olds.get(name))
        for name, each in measurements.items()
    }


def _can_continue(measurement: Measurement) -> bool:
    """Whether the engine's snapshots hold all that it needs."""
    request = measurement.request
    is_plain = measurement.execute is execute and not request.samples
    return is_plain and all(each.lasting for each in request.observers)


def _traced(piece: Piece, shared: Measurement) -> Trace:
    """A transient ends in the first piece, which notes the growth that later ones leave out."""
    run, request = piece.run, shared.request
    trace = execute(run, request) if request.origin else shared.trace(run)
    snapshots = piece.keep(request, trace)
    if shared.transient:
        growth = trace.outputs["growth"]

        def left_out() -> np.ndarray:
            with np.errstate(invalid="ignore"):
                return np.nan_to_num(snapshots.named["log_growth"] - growth[:, -1])

        before = run.chosen("log_growth_in_transient", left_out)
        if request.origin:
            growth -= before[:, None, : request.k]
    return trace


def _unusual(indicator: Indicator, own: dict[str, Any]) -> dict[str, Any]:
    """Those keywords that differ from their defaults."""
    return {
        key: value
        for key, value in own.items()
        if not (isinstance(value, int | float | str) and value == indicator.defaults.get(key))
    }


def _merged(measurements: list[Measurement]) -> Measurement:
    """One that serves them all: the largest counts, all the outputs, and any other settings."""
    request = Request()
    for name in (each.name for each in fields(Request)):
        first, *others = (getattr(each.request, name) for each in measurements)
        if isinstance(first, int):
            setattr(request, name, max([first, *others]))
        elif isinstance(first, tuple):
            setattr(request, name, tuple(dict.fromkeys(sum(others, first))))
        else:
            setattr(request, name, next((it for it in (first, *others) if it is not None), None))
    (way,) = {each.execute for each in measurements} - {execute} or {execute}
    transient = max(each.transient for each in measurements)
    return measurements[0]._replace(request=request, transient=transient, execute=way)
