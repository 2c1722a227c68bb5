"""Kepler orbits of any shape, from elements to position and velocity and back.

Every formula keeps its digits as e goes to 0 or to 1. An impossible orbit gives NaN.
"""

from math import factorial, pi, tau

import numpy as np

Array = np.ndarray  # real, complex or boolean

_NEWTON_STEPS = 12  # a fixed number, so that no orbit's bits depend on its neighbours
_ROUNDING = 1e-14  # an eccentricity or a tilt below this defines no direction
_NEARLY_PARABOLIC = 0.99


def in_plane_at_mean_anomaly(mu: Array, q: Array, e: Array, M: Array) -> tuple[Array, Array]:
    """Position and velocity as complex numbers, with the pericentre on the real axis."""
    is_bound, size = e < 1, q / abs(1 - e)
    turns = np.where(is_bound, np.round(M / tau), 0)
    E = _eccentric_anomaly(e, M - tau * turns)
    sine = np.sqrt(size) * np.where(is_bound, np.sin(E), np.sinh(E))
    sag = size * _versine(E, is_bound)
    cosine = np.where(is_bound, np.cos(E), np.cosh(E))
    # Barker's equation, M = D + D³/3 with D = tan(f/2).
    parabolic = np.sqrt(2 * q) * 2 * np.sinh(np.arcsinh(1.5 * M) / 3)
    sine, sag, cosine = (
        np.where(e == 1, *pair)
        for pair in ((parabolic, sine), (parabolic**2 / 2, sag), (1, cosine))
    )
    root_p = np.sqrt(q * (1 + e))
    return q - sag + 1j * root_p * sine, (1j * root_p * cosine - sine) * np.sqrt(mu) / (q + e * sag)


def in_plane_at_true_anomaly(mu: Array, q: Array, e: Array, f: Array) -> tuple[Array, Array]:
    """The same, at the angle `f` from the pericentre; NaN beyond a hyperbola's asymptotes."""
    p, nearness = q * (1 + e), (1 - e) + 2 * e * np.cos(f / 2) ** 2
    along = np.where(nearness > 0, np.exp(1j * f), np.nan)
    return p / nearness * along, 1j * np.sqrt(mu / p) * (along + e)


def in_space(vector: Array, inc: Array, Omega: Array, omega: Array) -> Array:
    """A complex vector of the orbit's plane, as (..., 3)."""
    from_node = vector * np.exp(1j * omega)
    flat = (from_node.real + 1j * from_node.imag * np.cos(inc)) * np.exp(1j * Omega)
    return np.stack([flat.real, flat.imag, from_node.imag * np.sin(inc)], axis=-1)


def elements_of(mu: Array, position: Array, velocity: Array) -> dict[str, Array]:
    """The osculating elements of vectors of shape (..., 3)."""
    r, outward = np.linalg.norm(position, axis=-1), (position * velocity).sum(axis=-1)
    spin = np.cross(position, velocity)
    p = (spin * spin).sum(axis=-1) / mu
    binding = 2 / r - (velocity * velocity).sum(axis=-1) / mu  # 1/a
    e_cos_f, e_sin_f = p / r - 1, np.sqrt(p / mu) * outward / r
    e = np.hypot(e_cos_f, e_sin_f)
    e = np.where(e > 0.5, np.sqrt(abs(1 - p * binding)), np.where(e < _ROUNDING, 0, e))
    q = p / (1 + e)
    # Near the pericentre of a long orbit the energy is a small difference, and a must fit e and q.
    binding = np.where(r * r * abs(binding) < q, (1 - e) / q, binding)
    inc, Omega, from_node = _orientation(position, spin)
    f = np.where(e == 0, from_node, np.arctan2(e_sin_f, e_cos_f))

    is_bound, e_sin_E = binding > 0, outward * np.sqrt(abs(binding) / mu)
    E = np.where(is_bound, np.arctan2(e_sin_E, 1 - r * binding), np.arcsinh(e_sin_E / e))
    # On a round orbit f and E are each uncertain, so take both from one pericentre.
    from_f = 2 * np.arctan2(np.sqrt(1 - e) * np.sin(f / 2), np.sqrt(1 + e) * np.cos(f / 2))
    E = np.where(e > 0.5, E, from_f)
    D = outward / np.sqrt(mu * p)
    M = np.where(binding == 0, D + D**3 / 3, abs(q * binding) * E + e * _excess(E, is_bound))
    is_round = e < _NEARLY_PARABOLIC
    M, omega, f = np.where(is_round, _wrapped(M), M), _wrapped(from_node - f), _wrapped(f)
    a = np.where(binding == 0, np.inf, 1 / binding)
    return {"a": a, "e": e, "inc": inc, "Omega": Omega, "omega": omega, "M": M, "q": q, "f": f}


def _orientation(position: Array, spin: Array) -> tuple[Array, Array, Array]:
    """The inclination, the node's longitude, and the body's angle from the node."""
    (x, y, z), (hx, hy, hz) = np.moveaxis(position, -1, 0), np.moveaxis(spin, -1, 0)
    tilt = np.hypot(hx, hy)
    is_flat = tilt <= _ROUNDING * abs(hz)
    inc = np.where((tilt == 0) & (hz == 0), np.nan, np.arctan2(np.where(is_flat, 0, tilt), hz))
    Omega = np.where(is_flat, 0 * inc, np.arctan2(hx, -hy))
    flat = (x + 1j * y) * np.exp(-1j * Omega)
    return inc, _wrapped(Omega), np.arctan2(flat.imag * np.cos(inc) + z * np.sin(inc), flat.real)


def _eccentric_anomaly(e: Array, M: Array) -> Array:
    """Kepler's equation is convex, so Newton's method from above cannot overshoot."""
    is_bound, gap, size = e < 1, abs(1 - e), abs(M)
    E = np.fmin(size / gap, np.cbrt(np.where(is_bound, pi**2, 6) * size / e))
    E = np.minimum(E, np.where(is_bound, pi, np.arcsinh((size + E) / e)))
    for _ in range(_NEWTON_STEPS):
        E = E - (gap * E + e * _excess(E, is_bound) - size) / (gap + e * _versine(E, is_bound))
    return np.copysign(E, M)


def _versine(E: Array, is_bound: Array) -> Array:
    """1 − cos E, or cosh E − 1."""
    return 2 * np.where(is_bound, np.sin(E / 2), np.sinh(E / 2)) ** 2


def _excess(E: Array, is_bound: Array) -> Array:
    """E − sin E, or sinh E − E."""
    square = np.where(is_bound, -E * E, E * E)
    series = E * E * E * np.polyval([1 / factorial(n) for n in range(19, 1, -2)], square)
    return np.where(abs(E) < 1, series, np.where(is_bound, E - np.sin(E), np.sinh(E) - E))


def _wrapped(angle: Array) -> Array:
    """In [0, 2π). What rounding left just below 0 is 0."""
    angle = np.mod(angle, tau)
    return np.where(angle > tau - _ROUNDING, 0, angle)
