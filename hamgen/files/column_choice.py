"""Find the column that the user asks for."""

import difflib
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from hamgen.errors import InputError
from hamgen.files.headers import Header
from hamgen.files.vocabulary import names_time
from hamgen.symbolic.parsing.formulas import listing


def position_of(
    path: Path,
    column: str | int | None,
    headers: list[Header],
    width: int,
    numeric: Sequence[int],
    preamble: Sequence[str] = (),
) -> int:
    """The position of the wanted column."""
    names = headers[0].names if headers else []
    choices = f"a position from 0 to {width - 1}"
    if names:
        choices = f"one of {listing(repr(name[:40]) for name in names if name)}, or {choices}"
    if column is None:
        if len(numeric) == 1:
            return numeric[0]
        raise InputError(f"{path} has {len(numeric)} columns of numbers; give as column {choices}")
    if isinstance(column, str):
        found = _named(column, headers)
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(
                f"{path} has several columns called {column!r}; give one of the positions {found}"
            )
        if not re.fullmatch(r"-?[0-9]{1,9}", column.strip()):
            word = re.compile(rf"(?<!\w){re.escape(_folded(column))}(?!\w)")
            line = next((line for line in preamble[::-1] if word.search(_folded(line))), None)
            if line and not any(word.search(_folded(name)) for name in names):
                raise InputError(
                    f"{path} does not show which column is {column!r}: the line {line[:60]!r} is "
                    f"not a header with one name for each of the {width} columns; give {choices}"
                )
            close = difflib.get_close_matches(_folded(column), map(_folded, names), n=1)
            hint = f"did you mean {close[0]!r}? " if close else ""
            raise InputError(f"{path} has no column {column!r}; {hint}give {choices}")
    if not -width <= int(column) < width:
        raise InputError(f"{path} has no column {column}; give {choices}")
    return int(column) % width


def _named(name: str, headers: list[Header]) -> list[int]:
    """The columns that could have that name. An exact match wins over one in another case."""
    matches = []
    for header in headers:
        for form in (str.strip, _folded, _without_unit):
            wanted = _folded(name) if form is _without_unit else form(name)
            if found := [i for i, cell in enumerate(header.names) if form(cell) == wanted]:
                matches.append((header, found))
                break
    if matches and not matches[0][0].is_comment:
        return matches[0][1]
    # Any comment may have as many words as there are columns, so comments must agree.
    likely = [found for header, found in matches if names_time(header.names[0])]
    return sorted({i for found in likely or [found for _, found in matches] for i in found})


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().replace("_", " ").split())


def _without_unit(name: str) -> str:
    return re.sub(r" ?[\[(][^\[(]*[\])]$", "", _folded(name))
