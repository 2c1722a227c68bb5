"""The [tables.NAME] sections of a model file."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from hamgen.errors import InputError, ModelError
from hamgen.symbolic.tables.table import Table

_KEYS = ("x", "y", "values", "outside", "degree")
_NUMBERS_A_LINE = 4


def read_table(name: str, entries: Any) -> Table:
    """The table that a section defines."""
    place = f"[tables.{name[:40]}]"
    if not (isinstance(entries, dict) and {"x", "values"} <= entries.keys()):
        raise InputError(f"{place} needs x = [...] and values = [...], on lines below that heading")
    if unknown := [key for key in entries if key not in _KEYS]:
        raise InputError(
            f"{place} has the key {unknown[0][:40]!r}; the keys are {', '.join(_KEYS)}"
        )
    options = {key: entries[key] for key in ("outside", "degree") if key in entries}
    knots = tuple(entries[key] for key in "xy" if key in entries)
    if not all(isinstance(each, list) for each in knots):
        raise InputError(f"the knots of {place} must be a list, such as x = [0, 0.5, 1]")
    try:
        return Table(knots, entries["values"], name=name, **options)
    except ModelError as error:
        raise ModelError(f"in {place}, {error}") from None


def table_lines(table: Table) -> list[str]:
    """A section from which `read_table` makes an equal table."""
    rules = [f'"{rule}"' if isinstance(rule, str) else repr(rule) for rule in table.outside]
    outside = rules[0] if len(set(rules)) == 1 else f"[{', '.join(rules)}]"
    lines = ["", f"[tables.{table.name}]", f"degree = {table.degree}", f"outside = {outside}"]
    for key, array in [*zip("xy", table.knots, strict=False), ("values", table.values)]:
        lines += [f"{key} = [", *_rows(array, "    "), "]"]
    return lines


def _rows(array: np.ndarray, indent: str) -> Iterator[str]:
    if array.ndim > 1:
        for row in array:
            yield from [f"{indent}[", *_rows(row, 2 * indent), f"{indent}],"]
        return
    numbers = list(map(repr, array.tolist()))
    for i in range(0, len(numbers), _NUMBERS_A_LINE):
        yield indent + ", ".join(numbers[i : i + _NUMBERS_A_LINE]) + ","
