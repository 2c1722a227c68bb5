"""A system's base units, in which astropy's quantities become plain numbers."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from types import ModuleType
from typing import Any

import numpy as np

from hamgen.errors import HamgenError, InputError, ModelError
from hamgen.quantities import own_unit, unit_within

_EXAMPLE = "such as [u.kpc, u.Myr, u.Msun]"
_SCALED = re.compile(r"([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?) +([^/].*)")
_LONGEST_TEXT = 200


@dataclass(frozen=True)
class Units:
    """Base units, kept as text so that pickles and files need nothing of astropy's."""

    names: tuple[str, ...]
    params: tuple[tuple[str, str], ...] = ()  # the SI unit of each parameter that was given one

    @cached_property
    def bases(self) -> tuple[Any, ...]:
        """The base units, as astropy's."""
        return tuple(map(read_unit, self.names))

    def like(self, unit: Any) -> Any:
        """The product of the base units that has the dimension of `unit`, or None."""
        dimensions = [_dimension(each) for each in (*self.bases, unit)]
        axes = sorted({name for each in dimensions for name in each})
        table = np.array([[each.get(name, 0) for each in dimensions] for name in axes], float)
        powers = np.linalg.lstsq(table[:, :-1], table[:, -1])[0].round(9)
        if not np.allclose(table[:, :-1] @ powers, table[:, -1], atol=1e-6):
            return None
        pairs = zip(self.bases, powers.tolist(), strict=True)
        return math.prod((base**power for base, power in pairs), start=_astropy().one)

    def text_of(self, param: str) -> str | None:
        """The unit that a parameter's value is in, if its dimension is known."""
        dimension = dict(self.params).get(param)
        return None if dimension is None else unit_text(self.like(read_unit(dimension)))

    def convert(
        self,
        value: Any,
        role: str,
        allowed: Sequence[str] = (),
        error: type[HamgenError] = InputError,
    ) -> Any:
        """`value` with each quantity in it as plain numbers, if it is like one of `allowed`."""
        if unit_within(value) is None:
            return value
        unit = own_unit(value)
        if unit is None:
            is_nested = isinstance(value, list | tuple) or getattr(value, "dtype", 0) == np.object_
            if is_nested and getattr(value, "ndim", 1):
                return [self.convert(part, role, allowed, error) for part in value]
        if not isinstance(unit, _astropy().UnitBase) or not hasattr(value, "value"):
            raise error(
                f"{role} has the unit {unit_within(value)}, but is no astropy Quantity with a "
                "linear unit, nor a list of them; make it one"
            )
        if allowed and _dimension(unit) not in (_dimension(read_unit(each)) for each in allowed):
            choices = (self.like(read_unit(each)) for each in allowed)
            wanted = " or ".join(str(each) or "rad" for each in choices if each is not None)
            raise error(
                f"{role} has the unit {unit}, which is the wrong dimension; give it in units like "
                f"{wanted or allowed[0]}, or as plain numbers in the system's units"
            )
        if (target := self.like(unit)) is None:
            raise error(
                f"{role} has the unit {unit}, which cannot be made of the system's units "
                f"({', '.join(self.names)}); correct it, or add a unit to units="
            )
        factor = _in_si(unit).scale / _in_si(target).scale
        numbers = value.value
        if hasattr(numbers, "unmasked"):
            numbers = np.ma.array(numbers.unmasked, mask=numbers.mask)
        # What is already in the system's units keeps its bits.
        return numbers if abs(factor - 1) < 1e-14 else np.multiply(numbers, factor, dtype=float)


def checked_units(units: object, defaults: Mapping[str, object]) -> Units:
    """The user's base units, and the dimensions of those parameters that are quantities."""
    u = _astropy()
    if isinstance(units, str | Mapping | u.Quantity) or not isinstance(units, Iterable):
        raise ModelError(f"units is {units!r:.60}; expected a list of astropy units, {_EXAMPLE}")
    bases = [_as_unit(each) for each in units]
    for base in bases:
        if not _dimension(base) and base != u.rad:
            raise ModelError(
                f"units holds {str(base) or 'a pure number'}, but formulas take angles in "
                "radians and pure numbers as they are; leave it out"
            )
    names = [unit_text(base) for base in bases if base != u.rad]
    for count, name in enumerate(names[1:], 1):
        if Units(tuple(names[:count])).like(read_unit(name)) is not None:
            raise ModelError(
                f"units holds {name}, which the units before it already fix; give independent "
                f"ones, {_EXAMPLE}"
            )
    if not names or Units(tuple(names)).like(u.s) is None:
        raise ModelError(f"units fixes no unit of time; give base units {_EXAMPLE}")
    given = {name: own_unit(value) for name, value in defaults.items()}
    params = [(name, unit) for name, unit in given.items() if isinstance(unit, u.UnitBase)]
    return Units(tuple(names), tuple((name, _si_text(unit)) for name, unit in params))


def read_unit(text: str) -> Any:
    """The unit that a text names, such as "km/s" or "8.2 kpc"."""
    u, scaled = _astropy(), _SCALED.fullmatch(text.strip())
    name = scaled[2] if scaled else text
    try:
        # astropy works out powers of whole numbers, however large.
        if len(text) > _LONGEST_TEXT or re.search(r"\d{4}", name):
            raise ValueError
        unit = u.Unit(name)
        unit = u.Unit(float(scaled[1]) * unit) if scaled else unit
        if 0 < _in_si(unit).scale < math.inf:
            return unit
    except (ValueError, TypeError, ArithmeticError):
        pass
    raise ModelError(f'{text!r:.60} is no unit that astropy knows; write one such as "km/s"')


def read_quantity(text: str) -> Any:
    """The quantity that a text such as "220 km/s" names; None unless it begins with a number."""
    parts = _SCALED.fullmatch(" ".join(text.split()))
    return float(parts[1]) * read_unit(parts[2]) if parts and parts[2][0] not in "*+-^" else None


def unit_text(unit: Any) -> str:
    """A text from which `read_unit` gives the unit back, with every digit of its scale."""
    for form in (unit, unit.decompose()):  # a user's own unit has a name that nobody else knows
        name = _astropy().CompositeUnit(1, form.bases, form.powers).to_string() or "rad"
        name = f"{name[4:]}-1" if re.fullmatch(r"1 / [A-Za-z]+", name) else name
        text = name if form.scale == 1 else f"{float(form.scale)!r} {name}"
        try:
            if _in_si(read_unit(text)) == _in_si(unit):
                return text
        except ModelError:
            continue
    raise ModelError(f"the unit {unit} cannot be written in SI units; use another")


def _as_unit(given: Any) -> Any:
    u = _astropy()
    if isinstance(given, str):
        return read_unit(given)
    if isinstance(given, u.Quantity) and given.isscalar and 0 < given.value < math.inf:
        given = u.Unit(given)
    if not isinstance(given, u.UnitBase):
        raise ModelError(f"units holds {given!r:.60}; expected astropy units, {_EXAMPLE}")
    return given


def _in_si(unit: Any) -> Any:
    """In metres, seconds and so on, with radians taken for pure numbers."""
    u, parts = _astropy(), unit.decompose()
    kept = [pair for pair in zip(parts.bases, parts.powers, strict=True) if pair[0] != u.rad]
    return u.CompositeUnit(parts.scale, [base for base, _ in kept], [power for _, power in kept])


def _si_text(unit: Any) -> str:
    parts = _in_si(unit)
    return unit_text(_astropy().CompositeUnit(1, parts.bases, parts.powers))


def _dimension(unit: Any) -> dict[str, float]:
    parts = _in_si(unit)
    return {base.name: float(power) for base, power in zip(parts.bases, parts.powers, strict=True)}


def _astropy() -> ModuleType:
    try:
        from astropy import units
    except ImportError:
        raise ModelError("a system with units needs astropy; run pip install astropy") from None
    return units
