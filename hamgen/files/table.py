"""Find the table in a text file: its delimiter, its header and its first row of data."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from hamgen.errors import InputError
from hamgen.files.numerals import is_gap, is_number, to_float

MAX_LINES = 5_000_000
MAX_LINE_LENGTH = 100_000
MAX_PREAMBLE = 1_000
_SAMPLE_LINES, _SAMPLE_CHARACTERS = 400, 200_000
_COMMENT = re.compile(r"(?:#|%|!|//)+\s*")
_TRAILING_COMMENT = re.compile(r"\s+[#!]\s.*")
_QUOTED = re.compile(r'"[^"]*"')
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t|])"(?:[^"]|"")*+$')
_WORD = re.compile(r'"[^"]*"|\S+')
_DAMAGED_NUMBER = re.compile(r"[-+]?[0-9]*[.,][0-9]\S*")
_ONLY_DECIMAL = re.compile(r"-0,[0-9]+|.*,0[0-9]+")


class Table:
    """The layout of a file. Lines are counted from 0 here and from 1 in messages.

    Attributes
    ----------
    delimiter
        Between cells; a space stands for any white space.
    numeric
        The positions of the columns that hold numbers.
    headers
        The lines above the data that could name the columns, the likeliest first.
    """

    def __init__(self, text: str, path: Path) -> None:
        self.path = path
        self._lines = _lines(text, path)
        self._filled = [i for i, line in enumerate(self._lines) if _holds_cells(line)]
        sample = self._sample()
        self.delimiter = self._find_delimiter(sample)
        rows = [row for row in map(self._cells, sample) if any(map(is_number, row))]
        if not rows:
            raise InputError(f"{path} holds no column of numbers; write one row for each sample")
        # Of two widths that are equally common, the later is the data's and not a title's.
        self.width = Counter(map(len, reversed(rows))).most_common(1)[0][0]
        self.sample = [row for row in rows if len(row) == self.width]
        columns = enumerate(zip(*self.sample, strict=True))
        self.numeric = [i for i, cells in columns if _mostly_numbers(cells)]
        if not self.numeric:
            raise InputError(f"{path} holds no column of numbers; write one row for each sample")
        self._start = self._find_start()
        self.headers = self._find_headers()

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Each line of data and its cells."""
        fewest = self.width if self.delimiter == " " else self.numeric[-1] + 1
        most = max([self.width, *map(len, self.headers)])
        for line in self._filled:
            if line >= self._start:
                row = self._cells(line)
                if len(row) < fewest or any(row[most:]):
                    problem = f"it has {len(row)} cell(s) where other rows have {self.width}"
                    raise self.error(line, f"{problem}; fill the gap, or begin a remark with #")
                yield line, row

    def error(self, line: int, problem: str) -> InputError:
        """An error that quotes a line."""
        return InputError(f"{self.path}, line {line + 1} ({self._lines[line][:60]!r}): {problem}")

    def _cells(self, line: int) -> list[str]:
        text = self._lines[line]
        if "#" in text or "!" in text:
            text = text if '"' in text else _TRAILING_COMMENT.sub("", text)
        return _split(text, self.delimiter)

    def _sample(self) -> list[int]:
        """Lines from all over the file, of those with a digit."""
        length = max(map(len, self._lines))
        count = max(3, min(_SAMPLE_LINES, _SAMPLE_CHARACTERS // (length + 1)))
        spread = self._filled[:: -max(1, len(self._filled) // count)][::-1]
        return [line for line in spread if re.search(r"\d", self._lines[line])]

    def _find_delimiter(self, sample: list[int]) -> str:
        bare = [_bare(self._lines[i]) for i in sample]
        # Titles come first, so the later half of the sample is the surer guide.
        later = [line.strip(" ") for line in bare[len(bare) // 2 :]]
        for delimiter in ";\t|":
            if 2 * sum(delimiter in line.replace(",\t", ",") for line in later) > len(later):
                return delimiter
        rows = [line.split() for line in later if "," in line]
        if not all(map(_could_be_decimals, rows)):
            return "," if 2 * len(rows) >= len(later) else " "
        if all(len(row) > 1 and all(map(is_number, row)) for row in rows):
            return " "
        return self._read_commas([line for line in bare if _could_be_decimals(line.split())])

    def _read_commas(self, texts: list[str]) -> str:
        """Decide whether words such as 3,14 hold one number or two."""
        first = next(i for i in self._filled if _could_be_decimals(_bare(self._lines[i]).split()))
        above = [line for line in self._lines[:first] if line.strip(", ") and not is_number(line)]
        names = len(_split(above[-1], ",")) if above else 0
        words = [word for text in texts for word in text.split() if "," in word]
        is_decimal = any(map(_ONLY_DECIMAL.fullmatch, words))
        if names == texts[-1].count(",") + 1:
            if not is_decimal:
                return ","
            if not _holds_cells(above[-1]):
                return " "
        elif is_decimal or (names == 1 and not _counts_up(words)):
            return " "
        raise self.error(
            first,
            "it is ambiguous whether the comma is a decimal mark or parts two columns; write "
            "decimal points, or put a header with each column's name above the data",
        )

    def _find_start(self) -> int:
        for line in self._filled[: MAX_PREAMBLE + 1]:
            if self._is_data(self._cells(line)):
                return line
        raise InputError(f"{self.path} has no data within the limit of {MAX_PREAMBLE} title lines")

    def _is_data(self, row: list[str]) -> bool:
        """A row with a gap or a slip is data too: it must be reported, not skipped as a title."""
        if len(row) > 1 and row == ["", *map(str, range(len(row) - 1))]:
            return False  # the header that pandas gives to unnamed columns
        if all(is_number(cell) or is_gap(cell) for cell in row):
            return not all(re.fullmatch("[-*]{3,}", cell) for cell in row)
        if len(row) != self.width and (self.delimiter == " " or len(row) <= self.numeric[-1]):
            return False
        cells = [row[i] for i in self.numeric]
        if is_number(cells[0]) or _DAMAGED_NUMBER.fullmatch(cells[0]):
            return True
        if any(map(is_number, cells)) and all(any(map(is_number, c.split())) for c in cells):
            return True  # a remark beside a number, as in "about 0.5"
        # A padded title also has empty cells, but no date or count in front of them.
        return all(is_number(cell) or is_gap(cell) for cell in cells) and (
            any(cells) or row[0][:1].isdigit()
        )

    def _find_headers(self) -> list[list[str]]:
        above = [line for line in self._lines[: self._start] if line.strip()][::-1][:MAX_PREAMBLE]
        headers = []
        for line in sorted(above, key=lambda line: not _holds_cells(line)):
            text = line if _holds_cells(line) else _COMMENT.sub("", line, 1)
            choices = [_split(text, self.delimiter)]
            if self.delimiter == " ":
                choices += [re.split(r"\s{2,}|\t", text.strip()), [text.strip().strip('"')]]
                choices = [names for names in choices if len(names) == self.width]
            elif len(choices[0]) <= self.numeric[-1] or not choices[0][self.numeric[-1]]:
                choices = []
            headers += choices[:1]
        return headers


def _lines(text: str, path: Path) -> list[str]:
    """The lines. A quoted cell that runs over several is moved whole to the first of them."""
    if text.count("\n") > MAX_LINES:
        raise InputError(f"{path} is past the limit of {MAX_LINES:,} lines; save it as .npy")
    lines = text.split("\n")
    if max(map(len, lines)) > MAX_LINE_LENGTH:
        raise InputError(
            f"{path} has a line past the limit of {MAX_LINE_LENGTH:,} characters; write one row "
            "for each sample"
        )
    for i, line in enumerate(lines if '"' in text else []):
        if line.count('"') % 2 and _OPEN_QUOTE.search(line) and _holds_cells(line):
            for end in range(i + 1, min(i + 10, len(lines))):
                if lines[end].count('"') % 2:
                    lines[i : end + 1] = [" ".join(lines[i : end + 1]), *[""] * (end - i)]
                    break
    return lines


def _holds_cells(line: str) -> bool:
    line = line.strip()
    if line[:1].isdigit():
        return True
    if _COMMENT.match(line):  # but a spreadsheet's #N/A is a gap
        return re.match(r"#(?:N/A|NV|[A-Z/0]+[!?])(?:$|[,;\t])", line) is not None
    # A lone "" is how CSV writers mark the missing value of a single column.
    return line == '""' or bool(line.strip(',;|" \t'))


def _split(line: str, delimiter: str) -> list[str]:
    if '"' not in line:
        return line.split() if delimiter == " " else [c.strip() for c in line.split(delimiter)]
    if delimiter == " ":
        return [word.strip('"').strip() for word in _WORD.findall(line)]
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def _mostly_numbers(cells: tuple[str, ...]) -> bool:
    present = [cell for cell in cells if not is_gap(cell)]
    return bool(present) and 2 * sum(map(is_number, present)) >= len(present)


def _bare(line: str) -> str:
    """A line without the text whose punctuation says nothing about the delimiter."""
    return _TRAILING_COMMENT.sub("", _QUOTED.sub("x", line))


def _could_be_decimals(words: list[str]) -> bool:
    """Whether there are commas, and each could be a decimal mark."""
    words = [word for word in words if "," in word]
    return bool(words) and all(to_float(w, ",") is not None and w[-1] != "," for w in words)


def _counts_up(words: list[str]) -> bool:
    """Whether what stands before the commas rises evenly, as a column of times would."""
    wholes = [to_float(word.partition(",")[0], ",") or 0 for word in words]
    steps = {b - a for a, b in pairwise(wholes)}
    return len(steps) == 1 and steps.pop() > 0
