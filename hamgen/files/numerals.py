"""Numbers as people and programs write them."""

import re
from collections.abc import Iterable

_GROUPERS = " \u00a0\u202f\u2009'’"
_EXPONENT = r"(?:[eEdD][-+−]?[0-9]+)?"
# Fortran drops the letter from an exponent of three digits, as in 0.1234-100.
_BARE_EXPONENT = re.compile(r"([-+]?[0-9]?\.[0-9]+)([-+][0-9]{3})")
# A field of fixed width that is full touches the one before it, as in 0.00-2.0000.
_FIELD = r"(?:0|[1-9][0-9]*+)?\.[0-9]++(?:[eEdD][-+]?[0-9]{1,3}+|[-+][0-9]{3}(?![0-9.]))?"
_TOUCHING = re.compile(rf"[-+]?(?:{_FIELD}|[0-9]+)(?:[-+]{_FIELD})+")
_PART = re.compile(rf"[-+]?(?:{_FIELD}|[0-9]+)")
_DATE = re.compile(r"[0-9]{1,4}([-.])[0-9]{1,2}\1[0-9]{1,4}(?:\.[0-9]*)?")
_EITHER_WAY = re.compile(r"[-+−–]?[1-9][0-9]{0,2}[.,][0-9]{3}")
# As East Asian keyboards type them.
_FULL_WIDTH = {ord(character) + 0xFEE0: character for character in "0123456789.+-eE"}
_GAP = re.compile(
    r"|[-+]?(?:nan|inf|infinity)|n/?a|n\.a\.|null|none|missing|[-–—?.*]+|#[A-Z/0]+[!?]?|#{3,}",
    re.IGNORECASE,
)


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?:[{other}{_GROUPERS}][0-9]{{3}})+"
    digits = rf"(?:[0-9]+|{grouped})(?:[{mark}][0-9]*)?|[{mark}][0-9]+"
    return re.compile(rf"[-+−–]?(?:{digits}){_EXPONENT}")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PYTHON = {
    mark: str.maketrans(mark + "dD−–", ".ee--", other + _GROUPERS) for mark, other in (".,", ",.")
}


def to_float(text: str, mark: str) -> float | None:
    """The number that `text` spells with this decimal mark, if any."""
    if _PATTERNS[mark].fullmatch(text):
        return float(text.translate(_TO_PYTHON[mark]))
    if not text.isascii() and (narrow := text.translate(_FULL_WIDTH)) != text:
        return to_float(narrow, mark)
    match = _BARE_EXPONENT.fullmatch(text)
    return float("e".join(match.groups())) if match else None


def is_number(text: str) -> bool:
    """Whether `text` is a number with either decimal mark."""
    return any(to_float(text, mark) is not None for mark in ".,")


def is_gap(text: str) -> bool:
    """Whether `text` is empty or one of the usual signs of a missing value."""
    return _GAP.fullmatch(text) is not None


def touching_numbers(text: str) -> list[str]:
    """The numbers in a word that only their signs set apart; none if it is another word."""
    return _PART.findall(text) if _TOUCHING.fullmatch(text) else []


def is_run_together(text: str) -> bool:
    """Whether a word is numbers with nothing to show where one ends, as in 1.0012.5000."""
    is_numerals = "." in text and re.fullmatch(r"[-+]?[0-9.*][-+0-9.eEdD*]+", text) is not None
    return is_numerals and not (is_number(text) or is_gap(text) or _DATE.fullmatch(text))


def reads_two_ways(text: str) -> bool:
    """Whether the one mark in a number, as in 1,234, could also group thousands."""
    return _EITHER_WAY.fullmatch(text) is not None


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark of the first number that can have only one."""
    for text in texts:
        marks = [mark for mark in ".," if to_float(text, mark) is not None]
        if len(marks) == 1:
            return marks[0]
    return None
