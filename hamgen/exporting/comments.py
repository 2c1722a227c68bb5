"""Describe a system in lines that are safe inside a C or Fortran comment."""

import re
import textwrap

from hamgen.symbolic.display.description import definition_lines
from hamgen.symbolic.model import Model
from hamgen.symbolic.parsing.formulas import name_of

_WIDTH = 90
_UNPRINTABLE = re.compile(r"[^ -~]")
# Inside the two ends of a comment, and inside the ?? that begins a trigraph.
_SPLITS = re.compile(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)")


def description(model: Model, defaults: list[float]) -> list[str]:
    """The formulas, the order of the state and the parameters."""
    state = [f"x[{i}] = {name_of(x)}" for i, x in enumerate(model.variables)]
    params = [
        f"params[{i}] = {name_of(param)} (default {value!r})"
        for i, (param, value) in enumerate(zip(model.params, defaults, strict=True))
    ]
    sections = {
        "Definition:": definition_lines(model),
        "State:": state,
        "Time:": [] if model.time is None else [f"t = {name_of(model.time)}"],
        "Parameters:": params or ["none"],
    }
    lines = []
    for title, entries in sections.items():
        if entries:
            lines += ["", title, *(line for entry in entries for line in _safe_lines(entry))]
    return lines


def _safe_lines(text: str) -> list[str]:
    printable = _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)
    lines = textwrap.wrap(
        printable, _WIDTH, initial_indent="  ", subsequent_indent="      ", break_on_hyphens=False
    )
    # A backslash at the end would join the next line to this one.
    return [re.sub(r"\\$", r"\\x5c", _SPLITS.sub(r"\\", line)) for line in lines]
