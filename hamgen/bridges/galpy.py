"""A galpy potential as a Hamiltonian."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real
from typing import Any

import sympy as sp

from hamgen.bridges.galpy_formulas import DISTORTIONS, FORMULAS, PATTERNS, SCALINGS
from hamgen.bridges.matching import Component, check, hamiltonian, known_class, t
from hamgen.checks import Array, finite_number, positive_number
from hamgen.errors import InputError, ModelError
from hamgen.potentials.frame import kinetic, rotated
from hamgen.systems import Hamiltonian
from hamgen.units import checked_units

_OMEGA = sp.Symbol("omega")
_SLICES = ("planarPotentialFromRZPotential", "planarPotentialFromFullPotential")
_FORCE_METHODS = ("_evaluate", "_revaluate", "_Rforce", "_rforce", "_zforce", "_phitorque", "_wrap")
_LENGTHS = ("_scale", "_a", "_rb", "_r_ref", "R", "a", "rc")


@dataclass(frozen=True)
class _Part:
    """A formula that stands at the angle `angle + speed * t` about the z axis."""

    formula: sp.Expr
    is_round: bool
    lengths: tuple[float, ...]
    moments: tuple[float, ...]
    speed: float = 0.0
    angle: float = 0.0
    moves: bool = False  # whether it has a speed, also one that is written into the formula

    def seen_from(self, frame: float) -> sp.Expr:
        """In a frame of that speed. A pattern at rest in it stays so if `omega` is changed."""
        is_at_rest = math.isclose(self.speed, frame, rel_tol=1e-12)
        angle = self.angle + (0 if is_at_rest else (self.speed - (_OMEGA if frame else 0)) * t)
        return self.formula if self.is_round or not angle else rotated(self.formula, angle)


def from_galpy(potential: Any, *, omega: Any = 0, ro: Any = None, vo: Any = None) -> Hamiltonian:
    """The Hamiltonian of a star in a galpy potential, in galpy's natural units.

    Its state is ``(x, y, z, px, py, pz)``, or ``(x, y, px, py)`` if any potential is planar. Its
    values and forces are checked against galpy's, at scattered points and times.

    Parameters
    ----------
    potential : galpy potential, or a list of them
        Also composite or wrapped ones.
    omega : float, default 0
        The angular speed of the frame, about the z axis. Unless it is 0, it becomes the parameter
        ``omega``, and the momenta are the components of the inertial velocity. A bar or a spiral
        with this pattern speed is at rest. So is everything, if nothing has a pattern speed.
    ro, vo : float or quantity, optional
        The units of length and speed, in kpc and km/s. If either is given, or the potential has
        physical output turned on, the system has `units`: it takes astropy's quantities.

    Raises
    ------
    ModelError
        Naming a potential that hamgen has no formula for, or whose forces it does not match.

    Examples
    --------
    >>> import hamgen
    >>> from galpy.potential import MWPotential2014
    >>> milky_way = hamgen.from_galpy(MWPotential2014)
    >>> milky_way.rhs(0, [1, 0, 0, 0, 1, 0]).round(12) + 0
    array([ 0.,  1.,  0., -1.,  0.,  0.])
    """
    sources = list(_flattened(potential))
    if not sources or not all(hasattr(each, "_amp") for each in sources):
        raise InputError(f"potential is {potential!r:.60}; expected galpy potentials")
    parts = [_parts(source) for source in sources]
    dim, units = min(source.dim for source in sources), _units(sources, ro, vo)
    if units is not None:
        bases = checked_units(units, {})
        omega = bases.convert(omega, "omega", ["1/s"])
    omega = finite_number(omega, "omega")
    frame = omega if any(part.moves for each in parts for part in each) else 0.0
    components = [
        Component(
            _name(source),
            sp.Add(*(part.seen_from(frame) for part in own)),
            partial(_field, source, frame),
            [size for part in own for size in part.lengths],
            [moment for part in own for moment in part.moments],
        )
        for source, own in zip(sources, parts, strict=True)
    ]
    system = hamiltonian(
        sp.Add(*(each.formula for each in components)),
        dim,
        kinetic(_OMEGA) - kinetic() if omega else sp.S.Zero,
        params={_OMEGA: omega if units is None else omega * units[1] / units[0]} if omega else {},
        units=units,
    )
    check(system, components, "galpy")
    return system


def _flattened(potential: Any) -> Iterator[Any]:
    if isinstance(potential, list | tuple) or "_potlist" in getattr(potential, "__dict__", ()):
        for each in potential:
            yield from _flattened(each)
    else:
        yield potential


def _name(source: Any) -> str:
    name = type(source).__name__.lstrip("_")
    return _name(source._Pot) if name in _SLICES else name


def _parts(source: Any) -> list[_Part]:
    known = [*FORMULAS, *SCALINGS, *DISTORTIONS, *_SLICES]
    kind = known_class(source, known, "galpy", _FORCE_METHODS)
    own = vars(source)
    lengths = tuple(float(own[key]) for key in _LENGTHS if isinstance(own.get(key), Real))
    moments = [own[key] for key in ("_tform", "_tsteady", "_to") if own.get(key) is not None]
    if "_sigma2" in own:
        moments += [source._to + side * source._sigma2**0.5 for side in (-1, 1)]
    wrapped = [] if kind in FORMULAS else _flattened(own["_Pot" if kind in _SLICES else "_pot"])
    parts = [part for each in wrapped for part in _parts(each)]
    try:
        if kind in FORMULAS:
            parts = [_Part(FORMULAS[kind](source), not source.isNonAxi, (), ())]
        elif kind in SCALINGS:
            parts = [replace(each, formula=SCALINGS[kind](source, each.formula)) for each in parts]
        elif kind in DISTORTIONS:
            parts = [_distorted(source, kind, each) for each in parts]
        speed, angle = (own[key] for key in PATTERNS[kind]) if kind in PATTERNS else (0, 0)
    except (AttributeError, KeyError, ArithmeticError, ValueError) as error:
        raise ModelError(f"{_name(source)} cannot be converted: {error}") from None
    return [
        replace(
            each,
            formula=float(source._amp) * each.formula,
            lengths=each.lengths + lengths,
            moments=each.moments + tuple(filter(math.isfinite, moments)),
            speed=each.speed + float(speed),
            angle=each.angle + float(angle),
            moves=each.moves or bool(speed and not each.is_round),
        )
        for each in parts
    ]


def _distorted(source: Any, kind: str, part: _Part) -> _Part:
    formula = DISTORTIONS[kind](source, part.seen_from(0))
    moves = part.moves or kind == "CorotatingRotationWrapperPotential"
    return _Part(formula, not source.isNonAxi, part.lengths, part.moments, moves=moves)


def _field(source: Any, frame: float, position: Array, time: float) -> list[float]:
    """galpy's potential and force, along the axes of the frame."""
    R, phi = math.hypot(*position[:2]), math.atan2(position[1], position[0])
    place = [R, float(position[2]) if len(position) == 3 else 0.0][: source.dim - 1]
    names = ["__call__", "Rforce", "phitorque", "zforce"][: len(position) + 1]
    keywords = {"phi": phi + frame * time, "t": float(time), "use_physical": False}
    value, outward, torque, *up = (float(getattr(source, f)(*place, **keywords)) for f in names)
    force = complex(outward, torque / R) * complex(math.cos(phi), math.sin(phi))
    return [value, force.real, force.imag, *up]


def _units(sources: list[Any], ro: Any, vo: Any) -> list[Any] | None:
    physical = [each for each in sources if each._roSet or each._voSet]
    if ro is None and vo is None and not physical:
        return None
    given = checked_units(["kpc", "km/s"], {})
    scales = []
    for name, value, unit in zip(("ro", "vo"), (ro, vo), given.bases, strict=True):
        found = [getattr(each, f"_{name}") for each in physical]
        if value is not None:
            found.insert(0, positive_number(given.convert(value, name, [str(unit)]), name))
        found = found or [getattr(sources[0], f"_{name}")]
        if not math.isclose(min(found), max(found), rel_tol=1e-9):
            raise InputError(f"{name} is both {min(found):g} and {max(found):g}; keep to one")
        scales.append(found[0] * unit)
    return scales
