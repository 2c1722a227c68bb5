"""Cut a text into lines, and a line into cells."""

import csv
import re
from pathlib import Path

from hamgen.errors import InputError
from hamgen.files.numerals import touching_numbers

MAX_LINES = 5_000_000
MAX_LINE_LENGTH = 100_000
_COMMENT = re.compile(r"\s*(?:#|%|!|//)+\s*")
_TRAILING_COMMENT = re.compile(r"(?<=\s)[#!]\s.*")
_QUOTED = re.compile(r'"[^"]*"')
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t|])"(?:[^"]|"")*+$')
_WORD = re.compile(r'"[^"]*"|\S+')
_SIGN_AFTER_DIGIT = re.compile(r"[0-9.][-+]")


def lines_of(text: str, path: Path) -> list[str]:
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
        if line.count('"') % 2 and _OPEN_QUOTE.search(line) and holds_cells(line):
            for end in range(i + 1, min(i + 10, len(lines))):
                if lines[end].count('"') % 2:
                    lines[i : end + 1] = [" ".join(lines[i : end + 1]), *[""] * (end - i)]
                    break
    return lines


def holds_cells(line: str) -> bool:
    """Whether a line is neither blank nor a comment."""
    line = line.strip()
    if line[:1].isdigit():
        return True
    if _COMMENT.match(line):  # but a spreadsheet's #N/A is a gap
        return re.match(r"#(?:N/A|NV|[A-Z/0]+[!?])(?:$|[,;\t])", line) is not None
    # A lone "" is how CSV writers mark the missing value of a single column.
    return line == '""' or bool(line.strip(',;|" \t'))


def uncommented(line: str) -> str:
    """A line without the sign that makes it a comment."""
    sign = _COMMENT.match(line)
    return line[sign.end() :] if sign else line


def split(line: str, delimiter: str) -> list[str]:
    """The cells of a line. A space as the delimiter stands for any white space."""
    if '"' not in line:
        return line.split() if delimiter == " " else [c.strip() for c in line.split(delimiter)]
    if delimiter == " ":
        return [word.strip('"').strip() for word in _WORD.findall(line)]
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def data_cells(line: str, delimiter: str) -> list[str]:
    """The cells of a row, without a remark at its end, and with fields that touch set apart."""
    if ("#" in line or "!" in line) and '"' not in line:
        line = _TRAILING_COMMENT.sub("", line)
    cells = split(line, delimiter)
    if delimiter == " " and _SIGN_AFTER_DIGIT.search(line):
        return [part for cell in cells for part in touching_numbers(cell) or [cell]]
    return cells


def bare(line: str) -> str:
    """A line without the text whose punctuation says nothing about the delimiter."""
    return _TRAILING_COMMENT.sub("", _QUOTED.sub("x", line))
