"""What a sample of rows shows about a table's columns."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import pairwise

from hamgen.files.numerals import is_gap, is_number, to_float

_CLOCK = re.compile(r"[0-9]{1,2}:[0-9]{2}\S*|[AP]M")
_DIGIT = re.compile(r"\d")
_LETTER = re.compile(r"[^\W\d_]")


class Columns:
    """The columns of rows that each hold a number.

    Attributes
    ----------
    delimiter
        Between cells; a space stands for any white space.
    width, rows
        The commonest count of cells, and the rows that have it.
    longest
        The count of cells in the longest row.
    numeric, filled
        The positions of the columns that hold numbers, and of those that hold anything.
    """

    def __init__(self, rows: list[list[str]], delimiter: str) -> None:
        self.delimiter = delimiter
        # Of two widths that are equally common, the later is the data's and not a title's.
        self.width = Counter(map(len, reversed(rows))).most_common(1)[0][0]
        self.rows = [row for row in rows if len(row) == self.width]
        self.longest = max(map(len, rows))
        self._cells = list(zip(*self.rows, strict=True))
        self.numeric = [i for i, cells in enumerate(self._cells) if _mostly(is_number, cells)]
        self.filled = [i for i, cells in enumerate(self._cells) if any(cells)]
        later = [row[0] for row in self.rows[len(self.rows) // 2 :]]
        self._is_stamped = 0 not in self.numeric and _mostly(_DIGIT.search, later)
        self._stamps_begin_with_digit = _mostly(_DIGIT.match, later)

    def has_stamp(self, row: list[str]) -> bool:
        """Whether a row begins with a date or a time, as the others do."""
        return self._is_stamped and row[0][:1].isdigit()

    def has_odd_label(self, row: list[str]) -> bool:
        """Whether a row begins with words where the others have a date, a time or a serial."""
        if not (self._is_stamped and _LETTER.match(row[0])) or is_gap(row[0]):
            return False
        return self._stamps_begin_with_digit or not _DIGIT.search(row[0])

    def is_clock(self, position: int) -> bool:
        """Whether a column holds times of day."""
        return all(map(_CLOCK.fullmatch, self._cells[position][len(self.rows) // 2 :]))

    def rises_evenly(self, position: int) -> bool:
        """Whether a column could hold the times of the samples."""
        values = [to_float(cell, ".") or 0 for cell in self._cells[position][-20:]]
        steps = [b - a for a, b in pairwise(values)]
        return len(steps) > 1 and 0 < max(steps) < 1.01 * min(steps)


def _mostly(test: Callable[[str], object], cells: Sequence[str]) -> bool:
    """Whether at least half of the cells that are not gaps pass."""
    present = [cell for cell in cells if not is_gap(cell)]
    return bool(present) and 2 * sum(bool(test(cell)) for cell in present) >= len(present)
