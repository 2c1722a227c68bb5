"""A gala potential or Hamiltonian as one of hamgen's."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np
import sympy as sp

from hamgen import potentials as V
from hamgen.bridges.matching import Component, check, hamiltonian, known_class
from hamgen.checks import Array
from hamgen.errors import InputError, ModelError
from hamgen.potentials.frame import R2, at, px, py, pz, r, r2, x, y, z
from hamgen.systems import Hamiltonian
from hamgen.units import Units, checked_units

_FORCE_METHODS = ("_energy", "_gradient", "energy", "gradient")


def from_gala(potential_or_hamiltonian: Any) -> Hamiltonian:
    """The Hamiltonian of a star in a gala potential, with that potential's `units`.

    Its state is ``(x, y, z, px, py, pz)``, or the first one or two of each for a potential with
    fewer dimensions. Its values and forces are checked against gala's at scattered points.

    Parameters
    ----------
    potential_or_hamiltonian : gala.potential.PotentialBase or gala.potential.Hamiltonian
        A rotating frame's speed about z becomes the parameter ``omega``, and any about x and y
        ``omega_x`` and ``omega_y``. As in gala, the potential is at rest in that frame, and the
        momenta are the components of the inertial velocity.

    Raises
    ------
    ModelError
        Naming a potential that hamgen has no formula for, or whose forces it does not match.

    Examples
    --------
    >>> import gala.potential, hamgen
    >>> hamgen.from_gala(gala.potential.LM10Potential())
    <Hamiltonian in x, y, z, px, py, pz; units kpc, Myr, solMass>
    """
    source = potential_or_hamiltonian
    potential = getattr(source, "potential", source)
    if not all(hasattr(potential, name) for name in ("gradient", "units", "ndim")):
        raise InputError(f"{source!r:.60} is no potential or Hamiltonian of gala's")
    if potential.ndim not in (1, 2, 3):
        raise ModelError(f"the potential has {potential.ndim} dimensions; expected 1, 2 or 3")
    bases = [potential.units[kind] for kind in ("length", "time", "mass")]
    units = checked_units(bases, {}) if all(map(str, bases)) else None
    components = [_component(name, each, units) for name, each in _flattened(potential)]
    speeds = _frame_speeds(getattr(source, "frame", None), units)
    spins = {"omega_x": y * pz - z * py, "omega_y": z * px - x * pz, "omega": x * py - y * px}
    system = hamiltonian(
        sp.Add(*(each.formula for each in components)),
        potential.ndim,
        -sp.Add(*(sp.Symbol(name) * spins[name] for name in speeds)),
        params={name: w if units is None else w / bases[1] for name, w in speeds.items()},
        units=None if units is None else bases,
    )
    check(system, components, "gala")
    return system


def _flattened(potential: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(potential, Mapping):
        known_class(
            potential, ["CompositePotential", "CCompositePotential"], "gala", _FORCE_METHODS
        )
        for name, each in potential.items():
            yield from _flattened(each, f" {name!r}")
    else:
        yield type(potential).__name__ + key, potential


def _plain(quantity: Any, units: Units | None) -> Any:
    value = quantity if units is None else units.convert(quantity, "a parameter")
    return np.asarray(value.decompose().value if hasattr(value, "unit") else value).tolist()


def _component(name: str, source: Any, units: Units | None) -> Component:
    kind = known_class(source, list(_FORMULAS), "gala", _FORCE_METHODS)
    values = {key: _plain(each, units) for key, each in source.parameters.items()}
    formula = _FORMULAS[kind](SimpleNamespace(**values, G=float(source.G), source=source))
    axes = [x, y, z][: source.ndim]
    position = sp.Matrix(axes) - sp.Matrix(source.origin)
    if source.R is not None:
        position = sp.Matrix(source.R) * position
    if source.R is not None or np.any(source.origin):
        formula = at(formula, **{q.name: new for q, new in zip(axes, position, strict=True)})
    kinds = {key: str(each.physical_type) for key, each in source._parameters.items()}
    lengths = [values[key] for key in values if kinds[key] == "length"]
    return Component(name, formula, partial(_field, source, units), [*lengths, *source.origin])


def _field(source: Any, units: Units | None, position: Array, time: float) -> list[float]:
    value, slope = (f(position[:, None], t=float(time)) for f in (source.energy, source.gradient))
    return [*np.ravel(_plain(value, units)), *-np.ravel(_plain(slope, units))]


def _frame_speeds(frame: Any, units: Units | None) -> dict[str, float]:
    """Those that are not 0."""
    kind = "StaticFrame" if frame is None else type(frame).__name__
    if kind == "StaticFrame":
        return {}
    if kind != "ConstantRotatingFrame":
        raise ModelError(f"the frame {kind} cannot be converted; use a static or rotating one")
    speeds = np.ravel(_plain(frame.parameters["Omega"], units)).tolist()
    if len(speeds) != 3:
        raise ModelError(
            "a planar ConstantRotatingFrame cannot be converted: gala's equations for it do not "
            "conserve gala's own energy. Convert the potential alone, and add -omega*(x*py - y*px)"
        )
    names = ("omega_x", "omega_y", "omega")
    return {name: speed for name, speed in zip(names, speeds, strict=True) if speed}


def _nfw(p: Any) -> sp.Expr:
    """gala flattens the potential, not the density."""
    axes = {q.name: q / size for q, size in ((x, p.a), (y, p.b), (z, p.c)) if size != 1}
    return at(V.nfw(p.G * p.m, p.r_s), **axes)


def _lee_suto(p: Any) -> sp.Expr:
    """Lee and Suto (2003): an NFW density on ellipsoids, to first order in their eccentricities."""
    u, wide, high = r / p.r_s, 1 - (p.b / p.a) ** 2, 1 - (p.c / p.a) ** 2
    log = sp.log(1 + u)
    mean = 1 / u**2 - 1 / (2 * u) + (1 / u - 1 / u**3) * log
    quadrupole = (u**2 - 3 * u - 6) / (2 * u**2 * (1 + u)) + 3 * log / u**3
    depth = p.v_c**2 / (math.log(2) - 0.5 + (math.log(2) - 0.75) * (wide + high))
    shape = (wide + high) / 2 * mean + (wide * y**2 + high * z**2) / (2 * r2) * quadrupole
    return depth * (shape - log / u)


def _stone(p: Any) -> sp.Expr:
    """Stone and Ostriker (2015): the difference of two pseudo-isothermal spheres."""
    difference = V.pseudo_isothermal(1, p.r_c) - V.pseudo_isothermal(1, p.r_h)
    return 2 * p.G * p.m / (math.pi * (p.r_h - p.r_c)) * (difference - math.log(p.r_h / p.r_c))


def _three_discs(p: Any) -> sp.Expr:
    discs = zip(p.source._ms, p.source._as, strict=True)
    return sp.Add(
        *(V.miyamoto_nagai(p.G * float(m), float(a), p.source._b.value) for m, a in discs)
    )


def _logarithmic(p: Any) -> sp.Expr:
    sizes = p.r_h**2 + (x / p.q1) ** 2 + (y / p.q2) ** 2 + (z / p.q3) ** 2
    return V.rotated(p.v_c**2 / 2 * sp.log(sizes), p.phi or 0)


_FORMULAS: dict[str, Callable[[Any], sp.Expr]] = {
    "BurkertPotential": lambda p: V.burkert(p.G * p.rho, p.r0),
    "HarmonicOscillatorPotential": lambda p: sp.Add(
        *((w * q) ** 2 / 2 for w, q in zip(np.ravel(p.omega), (x, y, z), strict=False))
    ),
    "HenonHeilesPotential": lambda p: R2 / 2 + x**2 * y - y**3 / 3,
    "HernquistPotential": lambda p: V.hernquist(p.G * p.m, p.c),
    "IsochronePotential": lambda p: V.isochrone(p.G * p.m, p.b),
    "JaffePotential": lambda p: V.jaffe(p.G * p.m, p.c),
    "KeplerPotential": lambda p: V.point_mass(p.G * p.m),
    "KuzminPotential": lambda p: V.kuzmin(p.G * p.m, p.a),
    "LeeSutoTriaxialNFWPotential": _lee_suto,
    "LogarithmicPotential": _logarithmic,
    "LongMuraliBarPotential": lambda p: V.rotated(
        V.long_murali_bar(p.G * p.m, p.a, p.b, p.c), p.alpha or 0
    ),
    "MN3ExponentialDiskPotential": _three_discs,
    "MiyamotoNagaiPotential": lambda p: V.miyamoto_nagai(p.G * p.m, p.a, p.b),
    "NFWPotential": _nfw,
    "NullPotential": lambda p: sp.S.Zero,
    "PlummerPotential": lambda p: V.plummer(p.G * p.m, p.b),
    "PowerLawCutoffPotential": lambda p: V.power_law_cutoff(p.G * p.m, p.r_c, p.alpha),
    "SatohPotential": lambda p: V.satoh(p.G * p.m, p.a, p.b),
    "StonePotential": _stone,
}
