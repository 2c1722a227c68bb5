"""A stepper's table of coefficients as C macros, each named TABLE_ and its key."""

from collections.abc import Mapping
from typing import Any


def table_source(table: Mapping[str, Any]) -> str:
    """A number is itself. A tuple, or a mapping from stages to weights, is an initialiser."""
    return "".join(f"#define TABLE_{key.upper()} {_text(each)}\n" for key, each in table.items())


def _text(entry: Any) -> str:
    if isinstance(entry, Mapping):
        return "{" + ", ".join(f"[{stage}] = {weight!r}" for stage, weight in entry.items()) + "}"
    if isinstance(entry, tuple):
        comma = ", \\\n    " if isinstance(entry[0], Mapping | tuple) else ", "
        return "{" + comma.join(map(_text, entry)) + "}"
    return repr(entry)
