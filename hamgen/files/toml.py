"""TOML as people type it, read in bounded time and memory."""

import re
import tomllib
from typing import Any

from hamgen.errors import InputError
from hamgen.files.numerals import is_number

_MOST_KEY_PARTS = 8  # tomllib's memory grows with the square of their count
_MOST_DIGITS = 1_000  # Python refuses to print a whole number that is much longer

_STRING_OR_COMMENT = (
    r'"""(?:[^"\\]|\\[\s\S]|"(?!""))*+"{0,5}'
    r"|'''(?:[^']|'(?!''))*+'{0,5}"
    r'|"(?:[^"\\\n]|\\.)*+"?'
    r"|'[^'\n]*+'?"
    r"|#.*"
)
_DEEP_KEY = re.compile(rf"(?:\.[ \t]*+[\w-]++[ \t]*+){{{_MOST_KEY_PARTS}}}")
_LONG_INTEGER = re.compile(rf"(?<![\w.])[0-9]\w{{{_MOST_DIGITS},}}+(?!\.)")
# What TOML wants in quotes: keys such as ω, q[1] or p_{x}, and numbers such as 1,5 or 1.0D-3.
_UNQUOTED = re.compile(
    rf"{_STRING_OR_COMMENT}"
    r"|(?<![^\s{,])(?P<key>[^\W\d][\w\u0300-\u036f]*+(?:\[[0-9, ]++\]|\{\w++\})?)(?=[ \t]*+=)"
    r"|(?<==)(?P<space>[ \t]*+)(?P<number>[-+−–]?[0-9.,][-+−0-9.,eEdD]*+)(?=[ \t]*+(?:#|$))",
    re.MULTILINE,
)
_DERIVATIVE_KEY = re.compile(r"\s*(?:d(\w+)/d\w+|(\w+)['′])\s*=")


def read_toml(text: str) -> dict[str, Any]:
    """The document, or an error that quotes the line at fault."""
    _check_limits(text)
    try:
        try:
            return tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            text = re.sub("[\u00a0\u2009\u202f\u3000]", " ", text)  # These come with pasted text.
            _check_limits(text)
            return tomllib.loads(_UNQUOTED.sub(_quoted, text))
    except (ValueError, RecursionError) as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1] if place else text.rstrip().split("\n")[-1]
        raise InputError(
            f"this is not valid TOML: {str(error)[:200]}, near {line[:60]!r}; {_hint(line)}"
        ) from None


def _check_limits(text: str) -> None:
    skeleton = re.sub(_STRING_OR_COMMENT, "s", text)
    if _DEEP_KEY.search(skeleton):
        raise InputError(
            f"a dotted key is past the limit of {_MOST_KEY_PARTS} parts; write name = value under "
            "a [table], with quotes around a name that holds points"
        )
    if number := _LONG_INTEGER.search(skeleton):
        raise InputError(
            f"the number {number[0][:20]}... is past the limit of {_MOST_DIGITS:,} digits; write "
            "it as a decimal, such as 1.5e20"
        )


def _quoted(match: re.Match[str]) -> str:
    if match["key"]:
        return f'"{match["key"]}"'
    if (number := match["number"]) and is_number(number) and not re.fullmatch(r"[1-9]\d*", number):
        return f'{match["space"]}"{number}"'
    return match[0]


def _hint(line: str) -> str:
    if derivative := _DERIVATIVE_KEY.match(line):
        name = derivative[1] or derivative[2]
        return f'the key of an equation is the variable alone, as in {name[:40]} = "..."'
    return (
        "write key = value once for each key, with formulas and names in straight quotes (single "
        "ones around a backslash) and # before a remark"
    )
