"""Axes, labels and colours that all plots share. Nothing here changes Matplotlib's settings."""

import os
import re
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp

from hamgen.errors import HamgenError, InputError
from hamgen.symbolic.display.latex import latex
from hamgen.symbolic.parsing.formulas import is_symbol, name_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's colours, which colour-blind readers can tell apart, less the faint yellow.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
COLOUR_MAP = "viridis"
GREY = "#BBBBBB"

# Mathtext would drop these from a name, or take them for commands.
_NOT_FOR_MATHTEXT = re.compile(r"[\s$%#&~]|[_^]$|^[_^]")


def axes_for(ax: "Axes | None") -> "Axes":
    """The user's axes, or those of a new figure."""
    if ax is None:
        return _new_axes()
    from matplotlib.axes import Axes

    if not isinstance(ax, Axes):
        raise InputError(
            f"ax is a {type(ax).__name__}, but must be one Matplotlib Axes, or None for new ones"
        )
    return ax


def _new_axes() -> "Axes":
    try:
        from matplotlib import pyplot

        return pyplot.figure(figsize=(5.6, 4.2), layout="constrained").add_subplot()
    except (ImportError, RuntimeError, ValueError) as error:
        if not (backend := os.environ.get("MPLBACKEND")):
            raise
        raise HamgenError(
            f"Matplotlib cannot start with MPLBACKEND={backend!r:.100} ({error!s:.200}); unset "
            "that variable, or set it to agg to draw only into files"
        ) from error


def symbol_label(symbol: Any) -> str:
    """A symbol, a name or a formula as mathtext, or as plain text where mathtext cannot show it."""
    name = name_of(symbol)
    symbol = sp.Symbol(symbol) if isinstance(symbol, str) else symbol
    if not any(_NOT_FOR_MATHTEXT.search(each.name) for each in symbol.atoms(sp.Symbol)):
        label = f"${latex(_without_time(symbol))}$"
        if _is_mathtext(label):
            return label
    return plain_text(name)


def plain_text(text: str) -> str:
    """Text that Matplotlib shows as it stands, on one line."""
    return "".join(c if c.isprintable() else " " for c in text).replace("$", r"\$")


def time_label(system: Any) -> str:
    """The label of a time axis."""
    if system.model.kind == "map":
        return "iteration"
    return "$t$" if system.time is None else symbol_label(system.time)


def next_colours(ax: "Axes", count: int) -> list[str]:
    """Colours that go on from those already drawn, so that two results on one axes differ."""
    from matplotlib.colors import to_hex

    used = {to_hex(line.get_color()).upper() for line in ax.lines}
    unused_first = sorted(COLOURS, key=used.__contains__)
    return [unused_first[i % len(COLOURS)] for i in range(count)]


def graded_colours(count: int) -> list[Any]:
    """Colours for things in order, which never repeat."""
    from matplotlib import colormaps

    if count <= len(COLOURS):
        return list(COLOURS[:count])
    return list(colormaps[COLOUR_MAP](np.linspace(0, 0.9, count)))


def dots(count: int) -> dict[str, Any]:
    """The style of `ax.plot` for that many points: the more, the finer."""
    return {
        "linestyle": "none",
        "marker": "o",
        "markersize": float(np.clip(100 / np.sqrt(max(count, 1)), 0.8, 5)),
        "markeredgewidth": 0,
        "rasterized": count > 20_000,  # keeps a PDF small
    }


def count_along(axis: Any) -> None:
    """Put an axis's ticks on whole numbers."""
    from matplotlib.ticker import MaxNLocator

    axis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))


def note_if_empty(ax: "Axes", is_empty: bool, text: str = "no finite values") -> None:
    """Say why the axes are blank."""
    if is_empty and not ax.has_data():
        ax.text(0.5, 0.5, text, transform=ax.transAxes, ha="center", va="center", color="0.4")


def _without_time(symbol: sp.Basic) -> sp.Basic:
    """`theta(t)` is labelled as `theta`."""
    is_function = is_symbol(symbol) and isinstance(symbol, sp.Function)
    return sp.Symbol(symbol.func.__name__) if is_function else symbol


@lru_cache(maxsize=256)
def _is_mathtext(label: str) -> bool:
    from matplotlib.mathtext import MathTextParser

    try:
        MathTextParser("path").parse(label)
    except (ValueError, RecursionError):
        return False
    return label != "$$"
