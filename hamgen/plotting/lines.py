"""Families of curves and of points, from none to many thousands."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from hamgen.plotting import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_SEPARATE_LINES = 50
_MOST_LEGEND_ENTRIES = 10
_MOST_POINTS_A_PATH = 5000  # Agg refuses a path that covers too many pixels
_MOST_VECTOR_POINTS = 100_000  # keeps a PDF small


def curves(
    x: ArrayLike,
    ys: ArrayLike,
    xlabel: str,
    ylabel: str,
    ax: "Axes | None",
    *,
    labels: Sequence[str] | None = None,
    log_x: bool = False,
    log_y: bool = False,
    steps: bool = False,
) -> "Axes":
    """Draw one curve for each row of `ys`, which has any leading axes. `x` broadcasts against it.

    `labels` has one entry for each curve. With `steps`, `x` holds the centres of bins. A
    logarithmic axis leaves out what is not positive, and stays linear if that is everything.
    """
    ax = style.axes_for(ax)
    x, ys = (rows(each) for each in np.broadcast_arrays(np.asarray(x, float), ys))
    x, ys = scaled(ax.set_xscale, x, log_x), scaled(ax.set_yscale, ys, log_y)
    style.note_if_empty(ax, not (np.isfinite(x) & np.isfinite(ys)).any())
    colours = style.next_colours(ax, min(len(ys), _MOST_SEPARATE_LINES))
    draw_lines(ax, x, ys, colours, labels, drawstyle="steps-mid" if steps else "default")
    mark_infinities(ax, x, ys)
    ax.set(xlabel=xlabel, ylabel=ylabel)
    add_legend(ax)
    return ax


def rows(values: ArrayLike) -> np.ndarray:
    """Any leading axes as one, even if it is empty."""
    values = np.atleast_1d(np.asarray(values, float))
    return values.reshape(math.prod(values.shape[:-1]), values.shape[-1])


def scaled(set_scale: Any, values: np.ndarray, is_log: bool) -> np.ndarray:
    """Make an axis logarithmic if that is wanted and possible; return what it can show."""
    if not (is_log and (np.isfinite(values) & (values > 0)).any()):
        return values
    set_scale("log")
    return np.where(values > 0, values, np.nan)


def draw_lines(
    ax: "Axes",
    x: np.ndarray,
    ys: np.ndarray,
    colours: Sequence[Any],
    labels: Sequence[str] | None = None,
    **look: Any,
) -> None:
    """Draw rows as lines, cycling through the colours."""
    count = len(ys)
    look |= {"linewidth": 1.2 if count <= len(style.COLOURS) else 0.6}
    if ys.shape[1] == 1:
        look |= style.dots(count)
    if count <= _MOST_SEPARATE_LINES:
        for i in range(count):
            label = labels[i] if labels is not None and i < len(labels) else None
            _draw_line(ax, x[i], ys[i], color=colours[i % len(colours)], label=label, **look)
        return
    # Thousands of artists are slow, so rows are joined into a few faint lines with gaps.
    look |= {"linewidth": 0.4, "alpha": max(0.1, 5 / math.sqrt(count)), "rasterized": True}
    batch = max(1, _MOST_POINTS_A_PATH // max(ys.shape[1], 1))
    for i in range(0, count, batch):
        joined = _joined(x[i : i + batch]), _joined(ys[i : i + batch])
        _draw_line(ax, *joined, color=colours[0], **look)


def _draw_line(ax: "Axes", x: np.ndarray, y: np.ndarray, **look: Any) -> None:
    if len(x) <= _MOST_POINTS_A_PATH:
        ax.plot(x, y, **look)
        return
    from hamgen.plotting.long_line import LongLine

    look.setdefault("rasterized", len(x) > _MOST_VECTOR_POINTS)
    ax.add_line(LongLine(x, y, **look))
    ax.autoscale_view()


def draw_dots(ax: "Axes", x: np.ndarray, y: np.ndarray, orbit: np.ndarray) -> None:
    """Draw flat points, coloured by the number of their orbit."""
    group = np.unique(orbit, return_inverse=True)[1] % len(style.COLOURS)
    for i, colour in enumerate(style.next_colours(ax, group.max(initial=-1) + 1)):
        ax.plot(x[group == i], y[group == i], color=colour, **style.dots(len(x)))


def mark_infinities(ax: "Axes", x: np.ndarray, ys: np.ndarray) -> None:
    """Put an arrowhead on the frame where a row goes to an infinity, which no axis can show."""
    for value, edge, marker, label in ((-np.inf, 0, "v", "−∞"), (np.inf, 1, "^", "∞")):
        is_there = (ys == value) & np.isfinite(x)
        is_there[:, 1:] &= ~is_there[:, :-1]
        if is_there.any():
            places = x[is_there]
            look: dict[str, Any] = {"color": "0.3", "clip_on": False, "label": label}
            frame = ax.get_xaxis_transform()
            ax.plot(places, np.full(len(places), edge), marker, transform=frame, **look)


def add_legend(ax: "Axes") -> None:
    """A legend, if anything is labelled and it would not hide the plot."""
    entries = {label: handle for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)}
    if 0 < len(entries) <= _MOST_LEGEND_ENTRIES:
        # The search for the best place visits every point.
        is_crowded = sum(np.size(line.get_xdata()) for line in ax.lines) > 100_000
        place: Any = "upper right" if is_crowded else "best"
        legend = ax.legend(entries.values(), entries.keys(), loc=place, fontsize="small")
        for sample in legend.get_lines():
            sample.set_markersize(5)


def _joined(values: np.ndarray) -> np.ndarray:
    return np.pad(values, ((0, 0), (0, 1)), constant_values=np.nan).ravel()
