"""Tell the first row of data from the titles, settings, headers and units above it."""

import re
from collections.abc import Iterable
from enum import Enum, auto

from hamgen.files.columns import Columns
from hamgen.files.numerals import is_gap, is_number
from hamgen.files.vocabulary import is_unit, names_setting

_DAMAGED_NUMBER = re.compile(r"[-+]?[0-9]*[.,][0-9]\S*")


class _Row(Enum):
    TITLE = auto()
    HEADER = auto()
    NUMBERED_TITLE = auto()  # or a damaged row: "3 body problem"
    DOUBTFUL = auto()  # words among the numbers: "about 0.5", "Channel 1,1000"
    DATA = auto()


def first_data_line(rows: Iterable[tuple[int, list[str]]], columns: Columns) -> int | None:
    """Where the data start. A row with a gap or a slip is data too, so that it is reported."""
    doubtful, is_under_header = None, False
    for line, row in rows:
        kind = _kind(row, columns)
        if kind is _Row.HEADER and is_under_header and columns.has_stamp(row):
            kind = _Row.DATA
        if kind is _Row.HEADER:
            doubtful, is_under_header = None, True
        elif kind is _Row.DATA:
            return line if doubtful is None else doubtful
        elif kind is _Row.DOUBTFUL or (kind is _Row.NUMBERED_TITLE and is_under_header):
            doubtful = line if doubtful is None else doubtful
    return doubtful


def _kind(row: list[str], columns: Columns) -> _Row:
    if len(row) > 1 and row == ["", *map(str, range(len(row) - 1))]:
        return _Row.HEADER  # as pandas gives it to unnamed columns
    if all(re.fullmatch("[-*=]{3,}", cell) for cell in row) or _is_dashes(row):
        return _Row.TITLE
    if all(map(_is_value, row)):
        return _Row.DATA
    if len(row) != columns.width and (columns.delimiter == " " or len(row) <= columns.numeric[-1]):
        return _Row.TITLE
    cells = [row[i] for i in columns.numeric]
    words = [c for c in cells if not (_is_value(c) or _DAMAGED_NUMBER.fullmatch(c))]
    if len(words) == len(cells):
        return _Row.HEADER
    if words:
        return _Row.TITLE if all(map(is_unit, row)) else _with_words(cells, words)
    if columns.has_odd_label(row) or (columns.numeric[0] > 0 and names_setting(row[0])):
        return _Row.TITLE
    # A padded title also has empty cells, but no date or count in front of them.
    return _Row.DATA if any(cells) or row[0][:1].isdigit() else _Row.TITLE


def _with_words(cells: list[str], words: list[str]) -> _Row:
    """A row with both numbers and words where the data have numbers."""
    if is_number(cells[0]) or _DAMAGED_NUMBER.fullmatch(cells[0]):
        return _Row.NUMBERED_TITLE if 2 * len(words) > len(cells) else _Row.DOUBTFUL
    has_remark = all(any(map(is_number, cell.split())) for cell in cells)
    return _Row.DOUBTFUL if has_remark and not names_setting(cells[0]) else _Row.TITLE


def _is_value(cell: str) -> bool:
    return is_number(cell) or is_gap(cell)


def _is_dashes(row: list[str]) -> bool:
    """The units of columns that have none. In a single column, a dash is a gap."""
    return len(row) > 1 and any(row) and not "".join(row).strip("-–—")
