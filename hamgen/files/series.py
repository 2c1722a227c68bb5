"""Read a measured series from a table of text or a NumPy file."""

import math
import re
from numbers import Integral
from pathlib import Path

import numpy as np

from hamgen.checks import FilePath, as_path
from hamgen.errors import InputError
from hamgen.files.column_choice import position_of
from hamgen.files.headers import Header
from hamgen.files.numerals import decimal_mark, is_gap, is_number, reads_two_ways, to_float
from hamgen.files.table import Table
from hamgen.files.text import decode, read_bytes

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
    name = column if isinstance(column, str) else ""
    table = Table(decode(read_bytes(file, MAX_TEXT_BYTES), file, name), file)
    width, numeric = table.columns.width, table.columns.numeric
    return _from_table(
        table, position_of(file, column, table.headers, width, numeric, table.preamble)
    )


def _from_table(table: Table, position: int) -> np.ndarray:
    lines, cells = [], []
    for line, row in table.rows(position):
        lines.append(line)
        cells.append(row[position] if position < len(row) else "")
    mark = _mark(table, lines, cells)
    values = np.empty(len(cells))
    for index, cell in enumerate(cells):
        value = to_float(cell, mark)
        if value is None or math.isinf(value):
            raise table.error(lines[index], _fault(cell, mark))
        values[index] = value
    labels = [row[i] for i in table.columns.numeric if not (is_number(row[i]) or is_gap(row[i]))]
    if len(row) > 1 and (labels or _SUMMARY.fullmatch(row[0])):
        raise table.error(line, "the last row is not a sample; delete it or begin it with #")
    return values


def _mark(table: Table, lines: list[int], cells: list[str]) -> str:
    """The column's decimal mark: by its own numbers, by its neighbours', or by the delimiter."""
    if mark := decimal_mark(cells):
        return mark
    doubtful = next((i for i, cell in enumerate(cells) if reads_two_ways(cell)), None)
    if doubtful is None:
        return "."
    used = "," if "," in cells[doubtful] else "."
    others = decimal_mark(cell for row in table.columns.rows for cell in row)
    delimiter = table.columns.delimiter
    usual = others or ("," if delimiter == ";" and used == "," else ".")
    is_mixed = any(used not in cell for cell in cells if reads_two_ways(cell))
    is_settled = others or delimiter == ","
    if used != usual or is_mixed or (not is_settled and _look_grouped(cells, used, delimiter)):
        raise table.error(
            lines[doubtful],
            f"it is ambiguous whether {cells[doubtful]} has a decimal mark or a thousands "
            "separator; save the file with decimal points and no separators",
        )
    return used


def _look_grouped(cells: list[str], mark: str, delimiter: str) -> bool:
    """Whether whole numbers beside ones such as 1.020 suggest that those are whole too."""
    wholes = [abs(to_float(cell, mark) or 0) for cell in cells if cell.lstrip("+-−–").isdigit()]
    if not wholes or max(wholes) >= 1000:  # which would have been grouped too
        return False
    if (delimiter, mark) == (";", "."):  # Where semicolons part the cells, points group.
        return True
    marked = [cell for cell in cells if reads_two_ways(cell)]
    largest = max(abs(to_float(cell, mark) or 0) for cell in marked)
    # A program that writes 2.000 as 2 also writes 1.020 as 1.02.
    keeps_zeros = any(cell.endswith("0") for cell in marked)
    return max(wholes) > 2 * largest or (keeps_zeros and any(wholes))


def _fault(cell: str, mark: str) -> str:
    if is_gap(cell):
        return f"the value is missing{f' ({cell})' if cell else ''}; {_MEND}"
    if to_float(cell, mark) is not None:
        return f"{cell[:40]} is too large for a double; rescale the series"
    if is_number(cell):
        return f"{cell[:40]} lacks the decimal mark {mark!r} of the other rows; use one throughout"
    return f"{cell[:40]!r} is not a number; correct it, or begin a remark with #"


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
        array = array[
            fields[position_of(path, column, [Header(list(fields))], len(fields), numeric)]
        ]
    elif array.ndim in (1, 2) and array.size:
        array = array.reshape(len(array), -1)
        width = array.shape[1]
        array = array[:, position_of(path, column, [], width, range(width))]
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
