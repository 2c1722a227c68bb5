"""A stepper's table of coefficients as C macros, each named TABLE_ and its key."""

from collections.abc import Mapping
from typing import Any


def table_source(table: Mapping[str, Any]) -> str:
    """A number is itself, and a tuple of numbers (or of their rows) a list with commas.

    A mapping from stages to weights is the weighted sum `NAME(TERM)`, with no term for a weight of
    0. A tuple of mappings is `NAME(DO, TERM)`, which gives `DO(row, sum)` for each.
    """
    return "".join(f"#define TABLE_{key.upper()}{_macro(each)}\n" for key, each in table.items())


def _macro(entry: Any) -> str:
    if isinstance(entry, Mapping):
        return f"(TERM) {_weighted_sum(entry)}"
    if isinstance(entry, tuple) and isinstance(entry[0], Mapping):
        rows = (f" \\\n    DO({n}, {_weighted_sum(row)})" for n, row in enumerate(entry))
        return "(DO, TERM)" + "".join(rows)
    return " " + repr(entry).replace("(", "").replace(")", "")


def _weighted_sum(row: Mapping[int, float]) -> str:
    (stage, weight), *others = row.items()
    text = f"({weight!r} * TERM({stage}))"
    for stage, weight in others:
        text = f"mad({weight!r}, TERM({stage}), {text})"
    return text
