"""Covariant vectors: the angles between them along an orbit, or their components at one time."""

from typing import TYPE_CHECKING, Any

import numpy as np

from hamgen.plotting import lines, style
from hamgen.plotting.indicators import history_times

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def angles(result: Any, ax: "Axes | None") -> "Axes":
    """The angle between each vector and the next, against time."""
    values = np.diagonal(result.angles, 1, -2, -1)
    times, time_label = history_times(result)
    names = [rf"$\theta_{{{j + 1},{j + 2}}}$" for j in range(values.shape[-1])]
    ax = _families(ax, times, np.moveaxis(values, -1, 0), names)
    ax.set(xlabel=time_label, ylabel="angle between vectors", ylim=(0, 1.03 * np.pi / 2))
    ax.set_yticks([0, np.pi / 4, np.pi / 2], ["0", r"$\pi/4$", r"$\pi/2$"])
    return ax


def components(result: Any, ax: "Axes | None") -> "Axes":
    """The components of each vector, at the last time."""
    vectors = result.vectors[..., -1, :, :] if np.ndim(result.t) else result.vectors
    k, dim = vectors.shape[-2:]
    names = [rf"$v_{{{j + 1}}}$" for j in range(k)]
    look = {"marker": "o"} if dim <= 50 else {}
    ax = _families(ax, np.arange(1.0, dim + 1), np.moveaxis(vectors, -2, 0), names, **look)
    ax.set(xlabel="variable", ylabel="component")
    style.count_along(ax.xaxis)
    return ax


def _families(
    ax: "Axes | None", x: np.ndarray, families: np.ndarray, names: list[str], **look: Any
) -> "Axes":
    """Each family has a colour, and a curve for every orbit."""
    ax = style.axes_for(ax)
    style.note_if_empty(ax, not np.isfinite(families).any())
    for values, name, colour in zip(families, names, style.graded_colours(len(names)), strict=True):
        lines.draw_lines(
            ax, lines.rows(np.broadcast_to(x, values.shape)), lines.rows(values), [colour], **look
        )
        if values.size:
            ax.lines[-1].set_label(name)
    lines.add_legend(ax)
    return ax
