"""Find the names of a table's columns. A line counts only if it has one name for each."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from hamgen.files import vocabulary
from hamgen.files.cells import holds_cells, split, uncommented
from hamgen.files.columns import Columns
from hamgen.files.numerals import is_number

_LABEL = re.compile(r"\s*(?:col(?:umn)?s?|fields|variables|names|header|format)\s*[:=]\s*", re.I)
_SETTING = re.compile(r"[^\s:=]+(?::\s|\s+[-:=]\s)")
_NAME_AND_UNIT = re.compile(r'("[^"]*"|[^\s(\[]+|\S)(\s*(?:\([^()]*\)|\[[^\[\]]*\])\S*)?')
# The number in "1 FLUX", "Column 2: noise", "(3) time" or "4:x".
_COLUMN_NUMBER = re.compile(
    r"(?<![^\s,;])(?:col(?:umn)?\.? ?#?)?[\[(]?([0-9]{1,4})[\])]?"
    r"(?:\s{0,20}[-:.=]\s{0,20}|(?<=[\])])|\s{1,20})(?=[^\W\d])",
    re.IGNORECASE,
)
_MARKERS = {*pairwise("abcdefgh"), *pairwise("xyz"), *pairwise(["first", "second", "third"])}


class Header(NamedTuple):
    """A name for each column, in order; empty for one that has none."""

    names: list[str]
    is_comment: bool = False


def headers_in(lines: list[str], columns: Columns, first_row: str) -> list[Header]:
    """The headers among the lines above the data, the likeliest first."""
    reader = _Reader(columns, first_row)
    texts = [_without_label(uncommented(line)) for line in lines]
    plain, comments = [], []
    for line, text in zip(lines[::-1], texts[::-1], strict=True):
        if holds_cells(line):
            plain.append(reader.names(text))
        else:  # The sign may itself be the name of a column of counts.
            is_name = line.startswith("#\t") and not reader.names(text)
            comments.append(reader.names(line if is_name else text))
    found = [Header(names) for names in _without_titles(list(filter(None, plain)))]
    if all(_is_units(header.names) for header in found):
        listed = _without_lists(list(filter(None, comments))) + _legend(texts, columns.width)
        found += [Header(names, is_comment=True) for names in listed]
    if all(_is_units(header.names) for header in found):
        # numpy.savetxt writes its header as it is given, whatever the delimiter.
        others = filter(None, map(reader.names_parted_otherwise, texts[::-1]))
        found += [Header(names, is_comment=True) for names in _without_lists(list(others))]
    return sorted(found, key=lambda header: _is_units(header.names))


class _Reader:
    """Lines up the names in a line with the columns."""

    def __init__(self, columns: Columns, first_row: str) -> None:
        self._columns, self._first_row = columns, first_row.strip()

    def names(self, text: str) -> list[str] | None:
        delimiter = self._columns.delimiter
        if delimiter == " " and self._columns.width == 1:
            return [text.strip().strip('"')]
        if delimiter == " " and "," in text and (names := self._exact(split(text, ","))):
            return names
        choices = _spaced(text) if delimiter == " " else self._delimited(text)
        return next(filter(None, map(self._lined_up, choices)), None)

    def names_parted_otherwise(self, text: str) -> list[str] | None:
        marks = [mark for mark in ",;\t" if mark in text]
        if self._columns.delimiter in (marks or [" "]):
            return None
        choices = [split(text, mark) for mark in marks] or list(_spaced(text))
        found = next(filter(None, map(self._exact, choices)), None)
        return None if not found or vocabulary.is_title(found) else found

    def _delimited(self, text: str) -> Iterator[list[str]]:
        columns = self._columns
        cells = split(text, columns.delimiter)
        if columns.delimiter == "\t":  # Runs of tabs may only be there to align.
            if self._is_blurred(cells):
                return
            if len(cells) != columns.width and (names := self._exact(list(filter(None, cells)))):
                yield names
        yield cells
        if columns.delimiter == "," and '"' not in text:  # as in "Time, s,Flux (raw, Jy)"
            yield [c.strip() for c in re.split(r",(?! |[^(),]{0,40}\)|[^\[\],]{0,40}\])", text)]

    def _is_blurred(self, cells: list[str]) -> bool:
        """Whether names go with other columns when they are counted than where they stand."""
        named, filled = [i for i, cell in enumerate(cells) if cell], self._columns.filled
        return len(cells) == self._columns.width and len(named) == len(filled) and named != filled

    def _exact(self, names: list[str]) -> list[str] | None:
        """The names over the columns that hold anything, if there is one for each."""
        filled = self._columns.filled
        if len(names) != len(filled) or not all(names):
            return None
        placed = dict(zip(filled, names, strict=True))
        return [placed.get(i, "") for i in range(self._columns.width)]

    def _lined_up(self, names: list[str]) -> list[str] | None:
        columns = self._columns
        count = max((i + 1 for i, name in enumerate(names) if name), default=0)
        if len(names) == columns.width - 1 == count and self._has_row_names(names):
            return ["", *names]
        if columns.delimiter == " ":
            clocks = [i for i in range(1, columns.width) if columns.is_clock(i)]
            if len(names) + len(clocks) == columns.width:  # one name for a date and its time
                rest = iter(names)
                return ["" if i in clocks else next(rest) for i in range(columns.width)]
            return names if len(names) == columns.width else None
        if count <= columns.numeric[-1]:
            is_padded = len(names) == columns.width and sum(map(bool, names)) > 1
            return names if is_padded else None
        surplus = filter(None, names[columns.longest :])
        return names if all(map(vocabulary.names_remarks, surplus)) else None

    def _has_row_names(self, names: list[str]) -> bool:
        """Whether the first column is one that R or pandas adds, and gives no name."""
        columns, row = self._columns, self._first_row
        if columns.filled[-1] < len(names):
            return False
        is_counted = re.match(r'"?[01]"?[\s,;]', row) is not None and columns.rises_evenly(0)
        # A first name that is no time's may still belong to a column that counts from 0.
        is_unnamed = row[0] != "0" and not vocabulary.names_time(names[0])
        if is_counted and (columns.rises_evenly(1) or is_unnamed):
            return len(names) > 1 or row[0] == '"'
        has_bare_number = any(map(is_number, row.replace(columns.delimiter, " ").split()))
        is_stamp = re.match(r'"[0-9]+[-/:.][0-9]+[-/:.]', row) is not None
        return row[0] == '"' and has_bare_number and not is_stamp


def _spaced(text: str) -> Iterator[list[str]]:
    """The ways to read names that white space parts."""
    words = [(name.strip('"') + unit).strip() for name, unit in _NAME_AND_UNIT.findall(text)]
    if not words or _SETTING.match(text.strip()) or is_number(words[0]):
        return
    if re.search(r"\S(?:\s{2,}|\t)\S", text) and '"' not in text:
        yield re.split(r"\s{2,}|\t", text.strip())
    if not vocabulary.is_prose(words):
        yield words


def _without_label(text: str) -> str:
    label = _LABEL.match(text)
    return text[label.end() :] if label else text


def _is_units(names: list[str]) -> bool:
    return all(map(vocabulary.is_unit, names))


def _without_lists(headers: list[list[str]]) -> list[list[str]]:
    """Of comments that fit the columns, those that are no entries of a list of them."""
    entries = {i + k for i, two in enumerate(pairwise(headers)) if _run_alike(*two) for k in (0, 1)}
    return [
        names
        for i, names in enumerate(headers)
        if i not in entries and not any(map(is_number, names[:1] if names[2:] else names))
    ]


def _run_alike(lower: list[str], upper: list[str]) -> bool:
    """As `FLUX Jy` and `NOISE Jy`, `$1 FLUX` and `$2 NOISE`, or `a FLUX` and `b NOISE`."""
    if _is_units(lower) or len(lower) != len(upper):
        return False
    pairs = list(zip(upper, lower, strict=True))
    if any(a != b and re.sub("[0-9]+", "0", a) == re.sub("[0-9]+", "0", b) for a, b in pairs):
        return True
    if len(pairs) > 2 and vocabulary.names_time(upper[0]):
        return False
    is_lettered = (upper[0].strip("().:").lower(), lower[0].strip("().:").lower()) in _MARKERS
    return is_lettered or _is_units(list(pairs[-1])) or any(a and a == b for a, b in pairs)


def _without_titles(headers: list[list[str]]) -> list[list[str]]:
    """Of lines that fit the columns, from the data upwards, those up to the evident header."""
    last = next((i for i, names in enumerate(headers) if vocabulary.names_time(names[0])), None)
    if last is None:
        return headers
    return headers[: last + 1] + [
        names
        for names in headers[last + 1 :]
        if vocabulary.names_time(names[0]) and not vocabulary.is_title(names)
    ]


def _legend(texts: list[str], width: int) -> list[list[str]]:
    """Names from a numbered list of the columns: their first words, and the whole entries."""
    listed = [text for text in texts if _COLUMN_NUMBER.match(text)]
    pieces = [p for text in listed for p in _COLUMN_NUMBER.split(text, int(len(listed) > 1))[1:]]
    numbers, entries = list(map(int, pieces[::2])), [p.strip(" \t,;") for p in pieces[1::2]]
    if len(numbers) < 2 or numbers != sorted(set(numbers)) or numbers[0] > 1:
        return []
    if numbers[-1] - numbers[0] != width - 1:
        return []
    placed = {number - numbers[0]: entry for number, entry in zip(numbers, entries, strict=True)}
    whole = [placed.get(i, "") for i in range(width)]
    return [[re.split(r"[\s,:]", entry)[0] for entry in whole], whole]
