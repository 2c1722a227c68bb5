"""An indicator's values: against time for a history, and otherwise orbit by orbit."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from hamgen.plotting import lines, style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ESCAPED = 2  # Status.ESCAPED; plotting imports nothing from the runs


def indicator(
    result: Any,
    values: ArrayLike,
    label: str,
    ax: "Axes | None",
    *,
    log_time: bool = False,
    log_values: bool = False,
) -> "Axes":
    """Draw `values`, which have the orbits' shape and then the time axis of a history."""
    ax, values = style.axes_for(ax), np.asarray(values, float)
    status = np.asarray(result.status)
    if values.ndim > status.ndim:
        times, time_label = history_times(result, log_time)
        labels = _orbit_labels(status.shape)
        return lines.curves(
            times, values, time_label, label, ax, labels=labels, log_x=log_time, log_y=log_values
        )
    if values.ndim == 2 and min(values.shape) > 1:
        _draw_image(ax, values, status == _ESCAPED, label, log_values)
        return ax
    values = lines.scaled(ax.set_yscale, values.ravel(), log_values)
    style.note_if_empty(ax, not (~np.isnan(values)).any())
    _draw_finals(ax, values, status.ravel() == _ESCAPED, style.next_colours(ax, 1)[0], None)
    if values.size == 1 and np.isfinite(values[0]):
        ax.annotate(f"{values[0]:.6g}", (0, values[0]), (8, 0), textcoords="offset points")
    return _finish_finals(ax, status, label)


def exponents(result: Any, exponents: ArrayLike, ax: "Axes | None") -> "Axes":
    """Draw Lyapunov exponents, which stand on the last axis, each in its own colour."""
    ax, values = style.axes_for(ax), np.asarray(exponents, float)
    status, k = np.asarray(result.status), values.shape[-1]
    names = [rf"$\sigma_{{{j + 1}}}$" for j in range(k)]
    if k == 1:
        return indicator(result, values[..., 0], names[0], ax, log_time=_spans_decades(result))
    label = "Lyapunov exponent"
    style.note_if_empty(ax, not (~np.isnan(values)).any())
    if np.ndim(result.t):
        is_log = _spans_decades(result)
        times, time_label = history_times(result, is_log)
        times = lines.scaled(ax.set_xscale, lines.rows(times), is_log)
        for j, colour in enumerate(style.graded_colours(k)):
            lines.draw_lines(ax, times, lines.rows(values[..., j]), [colour])
            if status.size:
                ax.lines[-1].set_label(names[j])
            lines.mark_infinities(ax, times, lines.rows(values[..., j]))
        ax.set(xlabel=time_label, ylabel=label)
    elif status.size == 1:
        index, spectrum = np.arange(1.0, k + 1), values.ravel()
        ax.plot(index, spectrum, "o", color=style.next_colours(ax, 1)[0])
        lines.mark_infinities(ax, index[:, None], spectrum[:, None])
        ax.set(xlabel="$i$", ylabel=r"$\sigma_i$")
        style.count_along(ax.xaxis)
    else:
        for j, colour in enumerate(style.graded_colours(k)):
            _draw_finals(ax, values[..., j].ravel(), status.ravel() == _ESCAPED, colour, names[j])
        _finish_finals(ax, status, label)
    if values.size:
        ax.axhline(0, color=style.GREY, linewidth=0.8, zorder=0)
    lines.add_legend(ax)
    return ax


def history_times(result: Any, is_log: bool = False) -> tuple[np.ndarray, str]:
    """Each orbit's times, and their label. On a logarithmic axis they count from the start.

    An orbit that ended early keeps its last values, so its later times are moved to its end.
    """
    times, t0, label = np.asarray(result.t, float), result.t0, style.time_label(result.system)
    ends = np.asarray(result.t_end, float)[..., None]
    times = np.where(np.abs(times - t0) > np.abs(ends - t0), ends, times)
    if is_log and (t0 or (times < 0).any()):
        return np.abs(times - t0), f"|{label} − $t_0$|" if t0 else f"|{label}|"
    return times, label


def _spans_decades(result: Any) -> bool:
    elapsed = np.abs(np.atleast_1d(result.t) - result.t0)
    return bool(elapsed.max() >= 100 * elapsed[elapsed > 0].min(initial=np.inf))


def _orbit_labels(shape: tuple[int, ...]) -> list[str] | None:
    if not 1 < np.prod(shape) <= len(style.COLOURS):
        return None
    return [f"orbit {', '.join(map(str, index))}" for index in np.ndindex(shape)]


def _draw_finals(
    ax: "Axes", values: np.ndarray, escaped: np.ndarray, colour: Any, label: str | None
) -> None:
    index, look = np.arange(float(len(values))), style.dots(len(values))
    ax.plot(index[~escaped], values[~escaped], color=colour, label=label, **look)
    if escaped.any():
        look |= {"marker": "x", "markeredgewidth": 0.8, "markersize": max(look["markersize"], 2)}
        ax.plot(index[escaped], values[escaped], color="0.4", label="escaped", **look)
    lines.mark_infinities(ax, index[:, None], values[:, None])


def _finish_finals(ax: "Axes", status: np.ndarray, label: str) -> "Axes":
    is_flattened = sum(size > 1 for size in status.shape) > 1
    ax.set(xlabel="orbit, in row-major order" if is_flattened else "orbit", ylabel=label)
    style.count_along(ax.xaxis)
    lines.add_legend(ax)
    return ax


def _draw_image(
    ax: "Axes", values: np.ndarray, escaped: np.ndarray, label: str, is_log: bool
) -> None:
    from matplotlib import colormaps, colors

    shown = values[np.isfinite(values) & ~escaped]
    is_log = is_log and bool((shown > 0).any())
    shown = shown[shown > 0] if is_log else shown
    low, high = (shown.min(), shown.max()) if shown.size else (0.0, 1.0)
    norm = (colors.LogNorm if is_log else colors.Normalize)(low, high)
    look: dict[str, Any] = {"origin": "lower", "aspect": "auto", "interpolation": "nearest"}
    # Clipping gives the infinities the colours at the ends; only NaN stays blank.
    cells = np.where(escaped, np.nan, np.clip(values, low, high))
    image = ax.imshow(cells.T, cmap=colormaps[style.COLOUR_MAP], norm=norm, **look)
    beyond = (values[~escaped] < low).any() + 2 * (values[~escaped] > high).any()
    ax.figure.colorbar(image, ax=ax, label=label, extend=("neither", "min", "max", "both")[beyond])
    if escaped.any():
        grey = colors.ListedColormap([style.GREY])
        ax.imshow(np.where(escaped, 1.0, np.nan).T, cmap=grey, **look)
        ax.plot([], [], "s", color=style.GREY, label="escaped")
        lines.add_legend(ax)
    ax.set(xlabel="orbit, first axis", ylabel="orbit, second axis")
    style.count_along(ax.xaxis)
    style.count_along(ax.yaxis)
