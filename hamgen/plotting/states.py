"""Orbits, sections and periodic orbits, drawn in a plane of two quantities."""

from typing import TYPE_CHECKING, Any

import numpy as np

from hamgen.plotting import lines, style
from hamgen.plotting.indicators import history_times, indicator

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def orbits(result: Any, ax: "Axes | None") -> "Axes":
    """Draw the first two variables: curves for the history of a flow, and otherwise points."""
    system, states = result.system, np.asarray(result.x)
    labels = [style.symbol_label(x) for x in system.variables[:2]]
    is_curve = np.ndim(result.t) == 1 and system.model.kind != "map"
    if system.dim == 1:
        if is_curve or not np.ndim(result.t):
            return indicator(result, states[..., 0], labels[0], ax)
        x, y = history_times(result)[0], states[..., 0]
        labels = [style.time_label(system), labels[0]]
    else:
        x, y = states[..., 0], states[..., 1]
    if is_curve:
        return lines.curves(x, y, labels[0], labels[1], ax)
    orbit = np.arange(x.size) // len(result.t) if np.ndim(result.t) else np.zeros(x.size, int)
    return points(x.ravel(), y.ravel(), orbit, labels[0], labels[1], ax)


def points(
    x: np.ndarray,
    y: np.ndarray,
    orbit: np.ndarray,
    xlabel: str,
    ylabel: str,
    ax: "Axes | None",
    *,
    if_empty: str = "no finite values",
) -> "Axes":
    """Draw flat points, coloured by orbit."""
    ax = style.axes_for(ax)
    style.note_if_empty(ax, not (np.isfinite(x) & np.isfinite(y)).any(), if_empty)
    lines.draw_dots(ax, x, y, orbit)
    ax.set(xlabel=xlabel, ylabel=ylabel)
    return ax
