"""Find the table in a text file: its delimiter, its header and its rows of data."""

import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from hamgen.errors import InputError
from hamgen.files.cells import bare, data_cells, holds_cells, lines_of, split, uncommented
from hamgen.files.columns import Columns
from hamgen.files.headers import headers_in
from hamgen.files.numerals import is_gap, is_number, is_run_together, to_float
from hamgen.files.preamble import first_data_line
from hamgen.files.vocabulary import is_unit, names_time

MAX_PREAMBLE = 1_000
_SAMPLE_LINES, _SAMPLE_CHARACTERS = 400, 200_000
_ONLY_DECIMAL = re.compile(r"-0,[0-9]+|.*,0[0-9]+")


class Table:
    """The layout of a file. Lines are counted from 0 here and from 1 in messages.

    Attributes
    ----------
    columns
        What the rows of data are like.
    headers
        The names that the lines above the data give to the columns, the likeliest first.
    """

    def __init__(self, text: str, path: Path) -> None:
        self.path = path
        self._lines = lines_of(text, path)
        self._filled = [i for i, line in enumerate(self._lines) if holds_cells(line)]
        sample = self._sample()
        self._delimiter = self._find_delimiter(sample)
        self.columns = self._columns(sample)
        self._start = self._find_start()
        self.columns = self._columns([self._start, *(i for i in sample if i > self._start)])
        self.preamble = [line for line in self._lines[: self._start] if line.strip()]
        first_row = self._lines[self._start]
        self.headers = headers_in(self.preamble[-MAX_PREAMBLE:], self.columns, first_row)
        if not self.headers and self._starts_with_words():
            problem = "this could be a title or a sample; begin a title with #, or correct the row"
            raise self.error(self._start, problem)

    def rows(self, position: int) -> Iterator[tuple[int, list[str]]]:
        """Each line of data and its cells, if the column at `position` can be told in them."""
        columns, is_spaced = self.columns, self._delimiter == " "
        fewest = columns.width if is_spaced else columns.numeric[-1] + 1
        most = max([columns.width, *(len(header.names) for header in self.headers)])
        texts = [i for i in range(position + 1) if is_spaced and i not in columns.numeric]
        for line in self._filled:
            if line < self._start:
                continue
            row = self._cells(line)
            if len(row) < fewest or any(row[most:]):
                problem = f"it has {len(row)} cell(s) where other rows have {columns.width}"
                raise self.error(line, f"{problem}; fill the gap, or begin a remark with #")
            if columns.has_odd_label(row):
                raise self.error(line, "this row is not a sample; delete it or begin it with #")
            if texts and any(is_run_together(row[i]) for i in texts):
                raise self.error(line, "two numbers touch; write them with a space between")
            yield line, row

    def error(self, line: int, problem: str) -> InputError:
        """An error that quotes a line."""
        return InputError(f"{self.path}, line {line + 1} ({self._lines[line][:60]!r}): {problem}")

    def _cells(self, line: int) -> list[str]:
        return data_cells(self._lines[line], self._delimiter)

    def _starts_with_words(self) -> bool:
        cell = (self._cells(self._start)[self.columns.numeric[0] :] or [""])[0]
        return cell[:1].isalpha() and not is_gap(cell)

    def _columns(self, sample: list[int]) -> Columns:
        rows = [row for row in map(self._cells, sample) if any(map(is_number, row))]
        if not (rows and (columns := Columns(rows, self._delimiter)).numeric):
            raise InputError(
                f"{self.path} holds no column of numbers; write one row for each sample, with a "
                "space or a comma between numbers"
            )
        return columns

    def _sample(self) -> list[int]:
        """Lines from all over the file, of those with a digit."""
        length = max(map(len, self._lines))
        count = max(3, min(_SAMPLE_LINES, _SAMPLE_CHARACTERS // (length + 1)))
        spread = self._filled[:: -max(1, len(self._filled) // count)][::-1]
        return [line for line in spread if re.search(r"\d", self._lines[line])]

    def _find_delimiter(self, sample: list[int]) -> str:
        texts = [bare(self._lines[i]) for i in sample]
        # Titles come first, so the later half of the sample is the surer guide.
        later = [line.strip(" ") for line in texts[len(texts) // 2 :]]
        for delimiter in ";\t|":
            if 2 * sum(delimiter in line.replace(",\t", ",") for line in later) > len(later):
                return delimiter
        rows = [line.split() for line in later if "," in line]
        if not all(map(_could_be_decimals, rows)):
            return "," if 2 * len(rows) >= len(later) else " "
        if all(len(row) > 1 and all(map(is_number, row)) for row in rows):
            return " "
        return self._read_commas([line for line in texts if _could_be_decimals(line.split())])

    def _read_commas(self, texts: list[str]) -> str:
        """Decide whether words such as 3,14 hold one number or two."""
        first = next(i for i in self._filled if _could_be_decimals(bare(self._lines[i]).split()))
        above = [line for line in self._lines[:first] if line.strip(", ") and not is_number(line)]
        names = len(split(above[-1], ",")) if above else 0
        spaced = uncommented(above[-1]).split() if names == 1 else []
        if spaced and names_time(spaced[0]) and not any(map(is_unit, spaced[1:])):
            names = len(spaced)  # as numpy.savetxt writes "# t x", whatever the delimiter
        words = [word for text in texts for word in text.split() if "," in word]
        is_decimal = any(map(_ONLY_DECIMAL.fullmatch, words))
        if names == texts[-1].count(",") + 1:
            if not is_decimal:
                return ","
            if not holds_cells(above[-1]):
                return " "
        elif is_decimal or (names == 1 and not _counts_up(words)):
            return " "
        raise self.error(
            first,
            "it is ambiguous whether the comma is a decimal mark or parts two columns; write "
            "decimal points, or put a header with each column's name above the data",
        )

    def _find_start(self) -> int:
        lines = self._filled[: MAX_PREAMBLE + 1]
        start = first_data_line(((line, self._cells(line)) for line in lines), self.columns)
        if start is None:
            raise InputError(
                f"{self.path} has no data within the limit of {MAX_PREAMBLE} title lines"
            )
        return start


def _could_be_decimals(words: list[str]) -> bool:
    """Whether there are commas, and each could be a decimal mark."""
    words = [word for word in words if "," in word]
    return bool(words) and all(to_float(w, ",") is not None and w[-1] != "," for w in words)


def _counts_up(words: list[str]) -> bool:
    """Whether what stands before the commas rises evenly, as a column of times would."""
    wholes = [to_float(word.partition(",")[0], ",") or 0 for word in words]
    steps = {b - a for a, b in pairwise(wholes)}
    return len(steps) == 1 and steps.pop() > 0
