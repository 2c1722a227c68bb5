"""Results as tables for people. The header begins with #, so `numpy.genfromtxt` reads them too."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hamgen.runs.status import Status
from hamgen.symbolic.formulas import name_of
from hamgen.systems import System

Column = tuple[str, list[str]]


def print_table(columns: Iterable[Column]) -> None:
    """Each column is as wide as its widest cell."""
    cells = [[title, *entries] for title, entries in columns]
    widths = [max(map(len, column)) for column in cells]
    for number, row in enumerate(zip(*cells, strict=True)):
        print("#" if number == 0 else " ", "  ".join(map(str.rjust, row, widths)))


def column(title: str, values: ArrayLike, digits: int = 10) -> Column:
    """Numbers, to that many significant digits."""
    return title, [f"{value:.{digits}g}" for value in np.ravel(values).tolist()]


def state_columns(system: System, states: np.ndarray, digits: int = 10) -> list[Column]:
    """One for each variable."""
    return [column(name_of(x), states[..., i], digits) for i, x in enumerate(system.variables)]


def indicator_columns(name: str, result: Any) -> list[Column]:
    """The numbers that an indicator is run for."""
    if hasattr(result, "exponents"):
        exponents = np.moveaxis(result.exponents, -1, 0)
        return [column(f"exponent_{i}", values, 7) for i, values in enumerate(exponents, 1)]
    if hasattr(result, "log10"):
        return [column(f"log10_{name.upper()}", result.log10, 7)]
    if hasattr(result, "K"):
        return [column("K", result.K, 7)]
    return [column(name.upper() if len(name) <= len("megno") else name, result.value, 7)]


def print_orbits(result: Any, values: list[Column]) -> None:
    """A row for each orbit and time, with how each orbit ended."""
    print_table(_around(result, values))


def _around(result: Any, values: list[Column]) -> Iterator[Column]:
    status, times = np.ravel(result.status), np.size(result.t)
    if status.size > 1:
        yield column("orbit", np.arange(status.size).repeat(times))
    yield column("t", np.tile(result.t, status.size))
    yield from values
    if not np.isnan(result.energy_error).all():
        yield column("energy_error", np.repeat(result.energy_error, times), 2)
    if status.any():
        yield column("t_end", np.repeat(result.t_end, times))
    yield "status", [Status(each).name for each in status.repeat(times)]
