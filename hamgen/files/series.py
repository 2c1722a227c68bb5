"""Read a measured series from a table of text or a NumPy file."""

import difflib
import math
import re
import unicodedata
from collections.abc import Sequence
from numbers import Integral
from pathlib import Path

import numpy as np

from hamgen.errors import InputError
from hamgen.files.numerals import decimal_mark, is_gap, is_number, reads_two_ways, to_float
from hamgen.files.table import Table
from hamgen.files.text import FilePath, as_path, decode, misreadings, read_bytes
from hamgen.symbolic.parsing.formulas import listing

MAX_TEXT_BYTES = 200_000_000
MAX_NPY_VALUES = 100_000_000
_NPY_MAGIC = b"\x93NUMPY"
_SUMMARY = re.compile(r"(?:grand |sub)?(?:total|sum|mean|average)s?:?", re.IGNORECASE)
_MEND = "a series needs a number at every step, so fill the gap or cut the series there"


def read_series(path: FilePath, column: str | int | None = None) -> np.ndarray:
    """Read one column of a CSV, TSV, plain-text or ``.npy`` file.

    Parameters
    ----------
    path
        The file. Its contents decide how it is read, not its suffix.
    column
        A name, in any case, or a position counted from 0 (from the end if negative). It may be
        left out if only one column holds numbers.

    Returns
    -------
    numpy.ndarray
        Finite float64 values, in one dimension.

    Raises
    ------
    InputError
        For a gap, an ambiguous file, an unknown column or a file past the size limits.

    Examples
    --------
    >>> path = getfixture("tmp_path") / "star.csv"
    >>> _ = path.write_text("t;Flux\\n0;1,5\\n1;2,5D-1\\n")
    >>> read_series(path, "flux").tolist()
    [1.5, 0.25]
    """
    file = as_path(path)
    if isinstance(column, bool) or not isinstance(column, str | Integral | None):
        raise InputError(f"column must be a name or a position, and is {column!r}")
    if _is_npy(file):
        return _from_npy(file, column)
    table = Table(decode(read_bytes(file, MAX_TEXT_BYTES), file), file)
    return _from_table(table, _position(file, column, table.headers, table.width, table.numeric))


def _from_table(table: Table, position: int) -> np.ndarray:
    lines, cells = [], []
    for line, row in table.rows():
        lines.append(line)
        cells.append(row[position] if position < len(row) else "")
    labels = [row[i] for i in table.numeric if not (is_number(row[i]) or is_gap(row[i]))]
    if len(row) > 1 and (labels or _SUMMARY.fullmatch(row[0])):
        raise table.error(line, "the last row is not a sample; delete it or begin it with #")
    mark = _mark(table, lines, cells)
    values = np.empty(len(cells))
    for index, cell in enumerate(cells):
        value = to_float(cell, mark)
        if value is None or math.isinf(value):
            raise table.error(lines[index], _fault(cell, mark))
        values[index] = value
    return values


def _mark(table: Table, lines: list[int], cells: list[str]) -> str:
    """The column's decimal mark: by its own numbers, by its neighbours', or by the delimiter."""
    if mark := decimal_mark(cells):
        return mark
    doubtful = next((i for i, cell in enumerate(cells) if reads_two_ways(cell)), None)
    if doubtful is None:
        return "."
    used = "," if "," in cells[doubtful] else "."
    others = decimal_mark(cell for row in table.sample for cell in row)
    usual = others or ("," if table.delimiter == ";" and used == "," else ".")
    if used != usual or any(used not in cell for cell in cells if reads_two_ways(cell)):
        raise table.error(
            lines[doubtful],
            f"it is ambiguous whether {cells[doubtful]} has a decimal mark or a thousands "
            "separator; save the file with decimal points and no separators",
        )
    return used


def _fault(cell: str, mark: str) -> str:
    if is_gap(cell):
        return f"the value is missing{f' ({cell})' if cell else ''}; {_MEND}"
    if to_float(cell, mark) is not None:
        return f"{cell[:40]} is too large for a double; rescale the series"
    if is_number(cell):
        return f"{cell[:40]} lacks the decimal mark {mark!r} of the other rows; use one throughout"
    return f"{cell[:40]!r} is not a number; correct it, or begin a remark with #"


def _position(
    path: Path,
    column: str | int | None,
    headers: list[list[str]],
    width: int,
    numeric: Sequence[int],
) -> int:
    """The position of the wanted column."""
    names = headers[0] if headers else []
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
            close = difflib.get_close_matches(_folded(column), map(_folded, names), n=1)
            hint = f"did you mean {close[0]!r}? " if close else ""
            raise InputError(f"{path} has no column {column!r}; {hint}give {choices}")
    if not -width <= int(column) < width:
        raise InputError(f"{path} has no column {column}; give {choices}")
    return int(column) % width


def _named(name: str, headers: list[list[str]]) -> list[int]:
    """The columns of that name. An exact match wins over one in another case."""
    saved = [text for case in (name, name.upper(), name.lower()) for text in misreadings(case)]
    for header in headers:
        for spellings, form in (([name], str.strip), ([name], _folded), (saved, _folded)):
            wanted = set(map(form, spellings))
            if found := [i for i, cell in enumerate(header) if form(cell) in wanted]:
                return found
    return []


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().replace("_", " ").split())


def _is_npy(path: Path) -> bool:
    try:
        if not path.is_file():  # a pipe can be read only once
            return False
        with path.open("rb") as file:
            return file.read(len(_NPY_MAGIC)) == _NPY_MAGIC
    except OSError:
        return False  # reading it as text gives the reason


def _from_npy(path: Path, column: str | int | None) -> np.ndarray:
    try:
        array = np.load(path, mmap_mode="r", allow_pickle=False)
    except Exception as error:  # a damaged header raises whatever Python's tokenizer does
        raise InputError(
            f"{path} is damaged or holds Python objects, which are never loaded ({error}); "
            "save an array of numbers with numpy.save"
        ) from None
    if array.ndim == 2 and len(array) == 1 and column is None:
        array = array[0]
    if fields := array.dtype.names:
        numeric = [i for i, field in enumerate(fields) if array.dtype[field].kind in "biuf"]
        array = array[fields[_position(path, column, [list(fields)], len(fields), numeric)]]
    elif array.ndim in (1, 2) and array.size:
        array = array.reshape(len(array), -1)
        width = array.shape[1]
        array = array[:, _position(path, column, [], width, range(width))]
    if array.ndim != 1 or array.dtype.kind not in "biuf" or not array.size:
        raise InputError(
            f"{path} holds {array.dtype} of shape {array.shape}; expected real numbers, with one "
            "row for each sample"
        )
    if array.size > MAX_NPY_VALUES:
        raise InputError(f"{path} has {array.size:,} samples; the limit is {MAX_NPY_VALUES:,}")
    with np.errstate(over="ignore"):
        values = np.array(array, dtype=float)
    if not (finite := np.isfinite(values)).all():
        index = finite.argmin()
        raise InputError(f"{path} holds {values[index]} at index {index}; {_MEND}")
    return values
