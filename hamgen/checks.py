"""Users' arguments: numbers as float64, with nothing lost on the way, and paths."""

import math
import os
from collections.abc import Mapping
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hamgen.errors import HamgenError, InputError
from hamgen.quantities import refuse_units
from hamgen.resources import memory_limit

Array = NDArray[np.float64]
FilePath = str | os.PathLike[str]


def require_memory(numbers: float, what: str, advice: str) -> None:
    """Refuse to allocate that many doubles if they cannot fit."""
    if 8 * numbers > memory_limit():
        raise InputError(
            f"{what} would take {8 * numbers / 1e9:,.1f} GB of memory, and the limit here is "
            f"{memory_limit() / 1e9:,.1f} GB; {advice}"
        )


def allocate(shape: tuple[int, ...]) -> Array:
    """An empty array, or a refusal if it cannot fit in memory."""
    advice = "split the states into several calls"
    require_memory(math.prod(shape), f"a result of shape {shape}", advice)
    return np.empty(shape)


def real_array(value: object, role: str, error: type[HamgenError] = InputError) -> Array:
    """`value` as float64, not copied if it already is. Masked entries become NaN."""
    refuse_units(value, role, error)
    try:
        array = np.asarray(value)
        if array.dtype.kind == "O" and not any(
            isinstance(item, str | bytes | None) for item in array.flat
        ):
            array = array.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        array = np.asarray(None)
    if array.dtype.kind not in "fiub":
        raise error(f"{role} is {value!r:.60}; expected real numbers, in a regular array")
    require_memory(array.size, role, "split it into several calls")
    array = array.astype(np.float64, copy=False)
    if type(value) is not np.ndarray and hasattr(value, "mask") and np.ma.is_masked(value):
        return np.where(value.mask, np.nan, array)
    return array


def finite_number(value: object, role: str, error: type[HamgenError] = InputError) -> float:
    """`value` as one finite float."""
    if type(value) is float and math.isfinite(value):
        return value
    refuse_units(value, role, error)
    try:
        array = real_array(value, role)
    except InputError:
        array = np.array(math.nan)
    if array.ndim or not math.isfinite(array):
        raise error(f"{role} is {value!r:.60}; expected one finite real number")
    return float(array)


def positive_number(given: object, name: str) -> float:
    """One finite number above 0."""
    number = finite_number(given, name)
    if number <= 0:
        raise InputError(f"{name} is {number:g}, but must be above 0")
    return number


def whole_number(given: object, name: str, least: int, most: float = math.inf) -> int:
    """One integer within limits."""
    refuse_units(given, name, InputError)
    is_whole = isinstance(given, Integral) or (isinstance(given, Real) and given % 1 == 0)
    number: Any = given
    if isinstance(given, bool) or not is_whole or not least <= number <= most:
        limits = f"from {least} to {most}" if most < math.inf else f"of at least {least}"
        raise InputError(f"{name} is {given!r}, but must be a whole number {limits}")
    return int(number)


def finite_times(t: object) -> float | Array:
    """`t` as one float, or as an array if it has axes."""
    if isinstance(t, float | int) and abs(t) < 1e308:
        return float(t)
    times = real_array(t, "t")
    if not np.isfinite(times).all():
        raise InputError(f"t is {t!r:.60}; expected finite times")
    return times if times.ndim else float(times)


def states(value: object, dim: int, role: str) -> Array:
    """`value` as an array whose last axis has length `dim`."""
    array = real_array(value, role)
    if array.shape[-1:] != (dim,):
        hint = "; transpose it" if array.ndim == 2 and len(array) == dim else ""
        raise InputError(f"{role} has shape {array.shape}; expected (..., {dim}){hint}")
    return array


def common_shape(shapes: Mapping[str, tuple[int, ...]]) -> tuple[int, ...]:
    """The shape that the named shapes broadcast to."""
    try:
        return np.broadcast_shapes(*set(shapes.values()))
    except ValueError:
        found = ", ".join(f"{role} {shape}" for role, shape in shapes.items() if shape)
        raise InputError(
            f"these shapes do not broadcast together: {found}; make them equal, or give each "
            "its own axis"
        ) from None


def entries(mapping: Any, role: str, error: type[HamgenError] = InputError) -> list[Any]:
    """The (key, value) pairs of a mapping; none for None."""
    if mapping is not None and not hasattr(mapping, "items"):
        raise error(f"{role} is {mapping!r:.60}; expected a dict with symbols or names as keys")
    return [] if mapping is None else list(mapping.items())


def as_path(path: FilePath) -> Path:
    """The path, with `~` expanded."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, and got a {type(path).__name__}")
    return Path(os.path.expanduser(path))
