"""Constant arrays that generated C reads by name, so that a compiler need not see their numbers.

A name holds a digest of the array's definition, and is known while its owner is alive.
"""

import re
from typing import Protocol
from weakref import WeakKeyDictionary

from hamgen.checks import Array

_NAME = re.compile(r"\bhamgen_array_[0-9a-f]{32}\b")


class Owner(Protocol):
    """What keeps an array."""

    numbers: Array


_names: WeakKeyDictionary[Owner, str] = WeakKeyDictionary()


def register(owner: Owner, digest: str) -> str:
    """The name of the owner's array in C, where it is a `const double *` or an array."""
    _names[owner] = name = f"hamgen_array_{digest}"
    return name


def names_in(code: str) -> list[str]:
    """The arrays that some C reads."""
    return sorted(set(_NAME.findall(code)))


def named(name: str) -> Array:
    """The numbers under a name."""
    owners = (reference() for reference in _names.keyrefs())
    return next(each.numbers for each in owners if each is not None and _names[each] == name)
