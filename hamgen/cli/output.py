"""Results as strict JSON, and as pictures."""

import io
import json
import os
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields, is_dataclass
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import sympy as sp
import typer

from hamgen.cli.destinations import checked_destination, write_whole
from hamgen.errors import InputError
from hamgen.symbolic.parsing.formulas import name_of

_PICTURES = (".png", ".pdf", ".svg", ".eps", ".jpg", ".jpeg", ".tif", ".tiff", ".webp")
_DOTS_AN_INCH = 200
_INPUTS = ("system", "data")

Json = Annotated[bool, typer.Option("--json", help="Print one JSON object, for scripts.")]
Plot = Annotated[
    str | None, typer.Option("--plot", metavar="FILE", help="Draw to a .png, .pdf or .svg file.")
]


def print_lines(lines: Iterable[str]) -> None:
    """If the reader leaves early, as `head` does, the command still goes on to its picture."""
    try:
        for line in lines:
            print(line)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def print_json(value: object) -> None:
    """One line, with null for whatever is not finite."""
    print_lines([json.dumps(_plain(value), allow_nan=False)])


def attributes(result: Any) -> dict[str, Any]:
    """A result's public fields and properties, less the system or series that it came from."""
    kind = type(result)
    computed = (n for n in dir(kind) if isinstance(getattr(kind, n), property | cached_property))
    names = [*(field.name for field in fields(result)), *computed]
    if isinstance(getattr(kind, "vectors", None), cached_property) and np.ndim(result.t):
        names.remove("vectors")  # They would dwarf the rest of a history.
    found = {name: getattr(result, name) for name in names if not name.startswith("_")}
    return {name: value for name, value in found.items() if name not in _INPUTS}


def checked_picture(text: str | None, inputs: Iterable[Path]) -> Path | None:
    """Where --plot will write."""
    if text is None:
        return None
    path = checked_destination(text, "--plot", inputs)
    if path.suffix.lower() not in _PICTURES:
        raise InputError(f"--plot {path} names no format; end it with {', '.join(_PICTURES)}")
    return path


def save_picture(path: Path | None, draw: Callable[[], Any]) -> None:
    """Write the figure of the axes that `draw` returns, if one is wanted."""
    if path is None:
        return
    pyplot = _pyplot_for_files()
    figure, picture = draw().figure, io.BytesIO()
    figure.savefig(picture, format=path.suffix[1:].lower(), dpi=_DOTS_AN_INCH)
    pyplot.close(figure)
    write_whole(path, picture.getvalue())


def _pyplot_for_files() -> Any:
    # Matplotlib checks this variable on import, and a notebook sets it for all that it starts.
    backend = os.environ.pop("MPLBACKEND", None)
    try:
        import matplotlib
    finally:
        if backend is not None:
            os.environ["MPLBACKEND"] = backend
    matplotlib.use("agg")
    from matplotlib import pyplot

    return pyplot


def _plain(value: Any) -> Any:
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, Mapping):
        return {name_of(key): _plain(item) for key, item in value.items()}
    if is_dataclass(value):
        return _plain(attributes(value))
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, sp.Basic):
        return str(value)
    array = np.asarray(value)
    if array.dtype.kind == "c":
        array = np.stack([array.real, array.imag], axis=-1)
    if array.dtype.kind == "f":
        return np.where(np.isfinite(array), array, np.array(None)).tolist()
    return array.tolist()
