"""Heliocentric orbital elements, to and from the states of `hamgen.models.n_body`."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hamgen.checks import Array, common_shape, real_array, require_memory
from hamgen.elements import conics
from hamgen.elements.bodies import bodies_of
from hamgen.errors import InputError
from hamgen.runs.arguments import checked_starts
from hamgen.runs.results import Record
from hamgen.systems import System

__all__ = ["Elements", "from_state", "to_state"]

_CLASSICAL = ("a", "e", "inc", "Omega", "omega", "M")
_UNITS = {"a": "m", "q": "m"}
_WORKING_ARRAYS = 40


@dataclass(frozen=True, eq=False, repr=False)
class Elements(Record, Mapping[str, Array]):
    """Osculating elements. The last axis of each runs over the bodies but the central one.

    It is also a mapping of the first six, so that ``to_state(system, **elements)`` works.

    Attributes
    ----------
    a : ndarray
        The semi-major axis: negative on a hyperbola, and infinite on a parabola.
    e : ndarray
        The eccentricity.
    inc, Omega, omega : ndarray
        The inclination in [0, π], and the longitude of the node and the argument of pericentre
        in [0, 2π). Omega is 0 for an orbit in the plane z = 0, and omega is 0 for a circle.
    M : ndarray
        The mean anomaly, in [0, 2π). From e = 0.99 up it is negative before the pericentre.
    q, f : ndarray
        The distance of the pericentre, and the true anomaly in [0, 2π).

    Examples
    --------
    >>> import hamgen
    >>> found = from_state(hamgen.models.n_body([1, 0], dim=2), [1, 0, 0, 2])
    >>> found.a, found["e"]
    (array([-0.5]), array([3.]))
    """

    a: Array
    e: Array
    inc: Array
    Omega: Array
    omega: Array
    M: Array
    q: Array
    f: Array

    def __getitem__(self, name: str) -> Array:
        return vars(self)[name]

    def __iter__(self) -> Iterator[str]:
        return iter(_CLASSICAL)

    def __len__(self) -> int:
        return len(_CLASSICAL)

    def __repr__(self) -> str:
        if self.a.ndim > 1:
            return f"Elements(<shape {self.a.shape}>)"
        texts = (f"{name}={np.array2string(self[name], precision=4)}" for name in self)
        return f"Elements({', '.join(texts)})"


def to_state(
    system: System,
    *,
    a: ArrayLike | None = None,
    e: ArrayLike,
    inc: ArrayLike = 0,
    Omega: ArrayLike = 0,
    omega: ArrayLike = 0,
    M: ArrayLike | None = None,
    q: ArrayLike | None = None,
    f: ArrayLike | None = None,
    params: Mapping[Any, ArrayLike] | None = None,
) -> Array:
    """States of shape (..., dim), from each body's elements about the central one.

    The elements broadcast together, and their last axis runs over the bodies but the central one.
    A list that mixes numbers and arrays, such as ``a=[1, grid]``, has one entry for each body.
    Angles are in radians, and a body of mass m moves about G (m0 + m).

    Parameters
    ----------
    system : Hamiltonian
        From `hamgen.models.n_body` or `hamgen.from_rebound`.
    a, e : array_like
        The semi-major axis, which is negative for a hyperbola, and the eccentricity.
    inc, Omega, omega : array_like, default 0
        The inclination, the longitude of the ascending node and the argument of pericentre. In
        a planar system inc is 0, or π for a retrograde orbit.
    M : array_like, default 0
        The mean anomaly: E − e sin E, or e sinh E − E, or on a parabola D + D³/3 with
        D = tan(f/2).
    q, f : array_like, optional
        The distance of the pericentre in place of `a`, as a parabola needs, and the true anomaly
        in place of `M`.
    params : dict, optional
        Other masses or another G. Arrays broadcast against the leading axes.

    Raises
    ------
    InputError
        If the elements of a single state describe no orbit. Among many, it is a row of NaN.

    Examples
    --------
    >>> import hamgen
    >>> to_state(hamgen.models.n_body([1, 0], dim=2), a=2.5, e=0.6).round(4) + 0
    array([1.    , 0.    , 0.    , 1.2649])
    """
    bodies = bodies_of(system, params)
    if (a is None) == (q is None):
        raise InputError("give either the semi-major axis a= or the distance of pericentre q=")
    if M is not None and f is not None:
        raise InputError("give either the mean anomaly M= or the true anomaly f=, not both")
    named = {"a": a} if q is None else {"q": q}
    named |= {"e": e, "inc": inc, "Omega": Omega, "omega": omega}
    named |= {"M": 0 if M is None else M} if f is None else {"f": f}
    given = {name: _element(system, name, value, bodies.count) for name, value in named.items()}
    shape = common_shape({"params": bodies.mu.shape} | {k: v.shape for k, v in given.items()})
    require_memory(_WORKING_ARRAYS * np.prod(shape, dtype=float), "the states", "ask for fewer")
    size, shape_e, *angles, anomaly = (np.broadcast_to(each, shape) for each in given.values())
    with np.errstate(all="ignore"):
        if bodies.dim == 2 and (abs(np.sin(angles[0])) > 1e-12).any():
            raise InputError("inc must be 0 or pi in a planar system; use n_body(masses, dim=3)")
        pericentre = size * (1 - shape_e) if q is None else size
        pericentre = np.where((pericentre > 0) & (shape_e >= 0), pericentre, np.nan)
        place = conics.in_plane_at_mean_anomaly if f is None else conics.in_plane_at_true_anomaly
        position, velocity = (
            conics.in_space(each, *angles)
            for each in place(bodies.mu, pericentre, shape_e, anomaly)
        )
        states = bodies.state(position, velocity)
    is_orbit = np.isfinite(position).all(axis=-1) & np.isfinite(velocity).all(axis=-1)
    if len(shape) == 1 and not is_orbit.all():
        body = int(np.argmin(is_orbit))
        values = ", ".join(f"{k}={np.broadcast_to(v, shape)[body]:g}" for k, v in given.items())
        raise InputError(
            f"the elements of body {body + 1} describe no orbit: {values}. An ellipse has a > 0 "
            "and 0 <= e < 1, a hyperbola a < 0, e > 1 and f within its asymptotes, and a parabola "
            "needs q= in place of a="
        )
    return np.where(np.isfinite(states).all(axis=-1, keepdims=True), states, np.nan)


def from_state(
    system: System, x: ArrayLike, *, params: Mapping[Any, ArrayLike] | None = None
) -> Elements:
    """Each body's osculating elements about the central one; the inverse of `to_state`.

    Parameters
    ----------
    system : Hamiltonian
        From `hamgen.models.n_body` or `hamgen.from_rebound`.
    x : array_like, shape (..., dim)
        States, such as a result's `x`.
    params : dict, optional
        Other masses or another G, if the states were made or run with any.

    Returns
    -------
    Elements
        With `a`, `e`, `inc`, `Omega`, `omega`, `M`, `q` and `f`, each of shape (..., bodies − 1).

    Examples
    --------
    >>> import hamgen
    >>> system = hamgen.models.n_body([1, 1e-3, 3e-4])
    >>> from_state(system, to_state(system, a=[5.2, 9.6], e=0.05)).a
    array([5.2, 9.6])
    """
    bodies, states = bodies_of(system, params), checked_starts(system, x)
    common_shape({"params": bodies.mu.shape[:-1], "the leading axes of x": states.shape[:-1]})
    with np.errstate(all="ignore"):
        return Elements(**conics.elements_of(bodies.mu, *bodies.heliocentric(states)))


def _element(system: System, name: str, given: Any, count: int) -> Array:
    given = system.model.plain.number(given, name, [_UNITS.get(name, "rad")])
    if isinstance(given, list | tuple):
        parts = [real_array(part, name) for part in given]
        if any(part.ndim for part in parts) and not all(part.ndim for part in parts):
            common_shape({f"{name}[{i}]": part.shape for i, part in enumerate(parts)})
            given = np.stack(np.broadcast_arrays(*parts), axis=-1)
    values = real_array(given, name)
    if values.shape[-1:] not in ((), (1,), (count,)):
        raise InputError(
            f"{name} has the shape {values.shape}, but its last axis must run over the {count} "
            f"orbiting bodies; for many orbits add an axis, as in {name}[..., None]"
        )
    return values
