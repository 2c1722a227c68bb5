"""Numbers as people type them: 1e-3, pi/2, the list 1,2,3 or the range 0:1:11."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import typer

from hamgen.checks import require_memory
from hamgen.errors import InputError, ModelError
from hamgen.symbolic.parsing.parser import parse


def number(text: str, role: str) -> float:
    """One finite number, which may be written as a formula."""
    try:
        value = float(text.replace("−", "-"))
    except ValueError:
        try:
            value = float(parse(text, {}))
        except (ModelError, TypeError, OverflowError):
            value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{role} is {text!r:.60}; expected one finite number, such as 0.5 or pi/2")
    return value


def whole(text: str, role: str, least: int = 1) -> int:
    """One whole number, which may be written as 1e6."""
    value = number(text, role)
    if value % 1 or value < least:
        raise InputError(f"{role} is {text!r:.60}; expected a whole number from {least} up")
    return int(value)


def numbers(text: str, role: str) -> np.ndarray:
    """One number (with no axis), or a list of numbers and ranges."""
    items = split(text)
    if len(items) == 1 and ":" not in text:
        return np.array(number(text, role))
    return np.hstack([_range(item, role) if ":" in item else number(item, role) for item in items])


def assignments(texts: Iterable[str] | None, option: str) -> dict[str, np.ndarray]:
    """The values in NAME=VALUES, of which one text may hold several, between commas."""
    return {name: numbers(text, f"{option} {name}") for name, text in named(texts, option).items()}


def named(texts: Iterable[str] | None, option: str) -> dict[str, str]:
    """The text after each NAME=."""
    found: dict[str, list[str]] = {}
    for text in texts or ():
        name = ""
        for item in split(text):
            *names, last = split(item, "=")
            if names:
                name, item = "=".join(names).strip(), last.strip()
                if name in found:
                    raise InputError(f"{option} gives {name} twice; list its values as {name}=1,2")
            if not name:
                raise InputError(f"{option} is {text!r:.60}; expected NAME=VALUE, such as y=-0.25")
            found.setdefault(name, []).append(item)
    return {name: ",".join(items) for name, items in found.items()}


def single(values: dict[str, np.ndarray], option: str, advice: str) -> dict[str, float]:
    """Assignments that must not be lists."""
    for name, value in values.items():
        if value.ndim:
            raise InputError(
                f"{option} {name} has {value.size} values, and takes one here; {advice}"
            )
    return {name: float(value) for name, value in values.items()}


def rows(texts: list[str] | None, option: str) -> np.ndarray | None:
    """One list of numbers from each use of an option."""
    found = [np.atleast_1d(numbers(text, option)) for text in texts or ()]
    if len({len(row) for row in found}) > 1:
        raise InputError(f"each {option} needs one number for each variable, but they differ")
    return np.array(found) if found else None


def split(text: str, mark: str = ",") -> list[str]:
    """Cut at the marks outside brackets, and so not at the comma of atan2(1, 2) or q[1, 2]."""
    items, depth = [""], 0
    for character in text:
        depth += (character in "([{") - (character in ")]}")
        if character == mark and depth == 0:
            items.append("")
        else:
            items[-1] += character
    return items


def number_option(*flags: str, help: str, metavar: str = "NUMBER") -> Any:
    """An option that takes one number."""
    return typer.Option(*flags, help=help, metavar=metavar, parser=lambda s: _parsed(number, s))


def whole_option(*flags: str, help: str) -> Any:
    """An option that takes a count."""
    return typer.Option(*flags, help=help, metavar="N", parser=lambda s: _parsed(whole, s))


def _parsed(read: Callable[[str, str], float], text: str) -> float:
    try:
        return read(text, "it")
    except InputError as error:
        raise typer.BadParameter(f"{error}.") from None


def _range(text: str, role: str) -> np.ndarray:
    parts = [part.strip() for part in text.split(":")]
    if len(parts) < 3 or parts[3:] not in ([], ["log"]):
        raise InputError(
            f"{role} is {text!r:.60}; a range is FIRST:LAST:COUNT or FIRST:LAST:COUNT:log"
        )
    first, last = (number(part, f"an end of the range in {role}") for part in parts[:2])
    count = whole(parts[2], f"the count (not a step) in {role}")
    require_memory(4.0 * count, f"the range in {role}", "lower its count")
    if not math.isfinite(last - first):
        raise InputError(f"{role} is {text!r:.60}, whose length overflows; bring its ends closer")
    if len(parts) == 3:
        return np.linspace(first, last, count)
    if min(first, last) <= 0 <= max(first, last):
        raise InputError(f"{role} is {text!r:.60}, but a log range cannot reach or cross 0")
    return np.geomspace(first, last, count)
