"""Find numbers that carry a unit, which NumPy would drop without a word."""

from collections.abc import Sequence
from inspect import getattr_static
from typing import Any

import numpy as np

from hamgen.errors import HamgenError

_BARE = frozenset({float, int, bool, str, bytes, range, np.float64, np.float32, np.int64})
_NO_DIMENSION = ("", "dimensionless", "1.0 dimensionless", "(dimensionless)")


def own_unit(value: object) -> Any:
    """The unit of a quantity or table column of astropy, pint, unyt and their like, or None."""
    if isinstance(value, np.timedelta64):
        return value.dtype
    for name in ("unit", "units"):
        # A static look-up leaves out the labels and columns that pandas and xarray pass as these.
        if getattr_static(value, name, None) is not None:
            unit = getattr(value, name, None)
            if unit is not None and not isinstance(unit, str):
                # Not every unit that astropy's decompose makes can be printed.
                is_plain = not getattr(unit, "bases", ()) and str(unit) in _NO_DIMENSION
                return None if is_plain else unit
    return None


def unit_within(value: object) -> Any:
    """The first unit in `value` or at any depth inside it, or None."""
    if type(value) in _BARE or (type(value) is np.ndarray and value.dtype.kind != "O"):
        return None
    pending, seen = [value], {}
    while pending:
        item = pending.pop()
        if type(item) not in (list, tuple, np.ndarray) and (unit := own_unit(item)) is not None:
            return unit
        parts = _parts(item)
        if id(item) not in seen and not _BARE.issuperset(map(type, parts)):
            seen[id(item)] = item  # kept alive, so that its id stays its own
            pending += reversed(parts)
    return None


def refuse_units(value: object, role: str, error: type[HamgenError]) -> None:
    """Raise `error` if there is a unit anywhere in `value`."""
    if (unit := unit_within(value)) is not None:
        raise error(
            f"{role} is a quantity with the unit {unit}, which would be lost; give plain numbers "
            "in the units of the formula, as quantity.to_value(unit) does. Only a Hamiltonian "
            "that is defined with units= converts quantities"
        )


def _parts(value: Any) -> Sequence[Any]:
    if type(value) in _BARE:
        return ()
    if isinstance(value, Sequence):
        return () if isinstance(value, str | bytes | memoryview) else value
    if isinstance(value, np.ma.MaskedArray) or type(value).__module__.startswith("xarray."):
        return [getattr(value, "data", 0)]
    if getattr(getattr(value, "dtype", None), "kind", None) == "O":
        return list(np.asarray(value).flat)
    return ()
