"""The systems, seeded ensembles and targets of the peer benchmark."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import sympy as sp

import hamgen
from hamgen import models

ORBITS = 512
TARGET_TOLERANCES = (1e-9, 1e-12, 1e-14)


@dataclass(frozen=True)
class Case:
    """An ensemble to integrate, and the speed-ups over heyoka aimed for at TARGET_TOLERANCES."""

    name: str
    system: hamgen.Hamiltonian
    x0: np.ndarray
    t: float
    targets: tuple[float, ...]

    @property
    def H(self) -> sp.Expr:
        """The Hamiltonian with numbers for its parameters, which is the peers' best case."""
        return self.system.H.xreplace(
            {symbol: sp.Rational(repr(float(v))) for symbol, v in self.system.params.items()}
        )

    @property
    def vectors(self) -> np.ndarray:
        """Two generic orthonormal deviation vectors, as rows."""
        columns = np.random.default_rng(1).normal(size=(self.system.dim, 2))
        return np.linalg.qr(columns)[0].T


def henon_heiles(orbits: int = 2 * ORBITS) -> Case:
    """Uniform over the section x = 0 at E = 1/8, where about half of the orbits are chaotic."""
    y, py = np.random.default_rng(0).uniform([-0.5, -0.5], [0.7, 0.5], (4 * orbits, 2)).T
    px_squared = 2 * (1 / 8 + y**3 / 3) - y**2 - py**2
    states = np.column_stack([0 * y, y, np.sqrt(np.abs(px_squared)), py])
    x0 = states[px_squared > 0][:orbits]
    return Case("henon_heiles", models.henon_heiles(), x0, 1000.0, (8, 5, 1.5))


def fput(n: int) -> Case:
    """Random displacements and momenta, with an energy of about 0.1 for each particle."""
    return Case(f"fput{n}", models.fput(n), _thermal_chain(n), 200.0, (7, 4, 1.5))


def toda() -> Case:
    """A ring of eight, started like the FPUT chains."""
    return Case("toda", models.toda(8), _thermal_chain(8), 200.0, (3.5, 2.5, 1.5))


def barred_galaxy() -> Case:
    """Stars bound well inside corotation, which is at a radius of about 1."""
    x0 = _disc_stars(radii=(0.2, 0.5), height=0.05, speed=lambda radius: 0.6, dispersion=0.15)
    return Case("barred_galaxy", models.barred_galaxy(), x0, 100.0, (4.5, 3, 1.5))


def galactic_disc() -> Case:
    """Warm disc stars in the potential of Miyamoto and Nagai (1975), for about ten turns."""
    x, y, z, px, py, pz, a, b = sp.symbols("x y z px py pz a b")
    V = -1 / sp.sqrt(x**2 + y**2 + (a + sp.sqrt(z**2 + b**2)) ** 2)
    H = (px**2 + py**2 + pz**2) / 2 + V
    system = hamgen.Hamiltonian(H, [x, y, z], [px, py, pz], params={a: 1.0, b: 0.3}, name="disc")

    def circular_speed(radius: np.ndarray) -> np.ndarray:
        return radius * (radius**2 + 1.3**2) ** -0.75

    x0 = _disc_stars(radii=(1, 3), height=0.2, speed=circular_speed, dispersion=0.08)
    return Case("galactic_disc", system, x0, 250.0, (10, 8, 1.5))


def double_pendulum() -> Case:
    """Released from rest, with each rod anywhere below the horizontal."""
    angles = np.random.default_rng(0).uniform(-np.pi / 2, np.pi / 2, (ORBITS, 2))
    x0 = np.hstack([angles, 0 * angles])
    return Case("double_pendulum", models.double_pendulum(), x0, 100.0, (2.5, 2, 1.5))


def restricted_three_body() -> Case:
    """Eccentric Earth orbits with a Jacobi constant of 3.17, which opens the way to the Moon.

    Orbits that would come within 400 km of the centre of either body are left out: heyoka stops a
    whole batch at a collision.
    """
    mu, jacobi, tried = 0.01215, 3.17, 2 * ORBITS
    x, heading = np.random.default_rng(0).uniform([-0.75, -1], [-0.3, 1], (tried, 2)).T
    speed = np.sqrt(x**2 + 2 * (1 - mu) / abs(x + mu) + 2 * mu / abs(x + mu - 1) - jacobi)
    # Every other orbit is retrograde in the rotating frame: those dive closest to the Earth.
    vy = speed * np.cos(heading) * (-1) ** np.arange(tried)
    x0 = np.column_stack([x, 0 * x, speed * np.sin(heading), vy + x])
    system, t = models.restricted_three_body(mu), 30.0
    collision = f"Min((x + {mu})^2, (x + {mu} - 1)^2) + y^2 < 1e-6"
    misses = hamgen.integrate(system, x0, t, escape=collision, tol=1e-12).status == hamgen.Status.OK
    return Case("restricted_three_body", system, x0[misses][:ORBITS], t, (2.5, 2, 1.5))


def eccentric_kepler() -> Case:
    """Sixteen turns about a slightly oblate body, with e = 0.9, from any phase and tilt."""
    x, y, z, px, py, pz = sp.symbols("x y z px py pz")
    square = x**2 + y**2 + z**2
    V = -1 / sp.sqrt(square) + (3 * z**2 - square) / square ** sp.Rational(5, 2) / 10**5
    H = (px**2 + py**2 + pz**2) / 2 + V
    system = hamgen.Hamiltonian(H, [x, y, z], [px, py, pz], name="kepler")
    anomaly, tilt = np.random.default_rng(0).uniform(0, [2 * np.pi, np.pi], (ORBITS, 2)).T
    e, cos, sin = 0.9, np.cos(anomaly), np.sin(anomaly)
    across = np.sqrt(1 - e**2) * np.array([np.cos(tilt), np.sin(tilt)])
    x0 = np.vstack([cos - e, across * sin, np.vstack([-sin, across * cos]) / (1 - e * cos)]).T
    return Case("eccentric_kepler", system, np.ascontiguousarray(x0), 100.0, (4, 4, 1.5))


def _thermal_chain(n: int) -> np.ndarray:
    return np.random.default_rng(0).normal(size=(ORBITS, 2 * n)) * np.repeat([0.2, 0.3], n)


def _disc_stars(
    radii: tuple[float, float], height: float, speed: Callable, dispersion: float
) -> np.ndarray:
    rng = np.random.default_rng(0)
    radius, angle = rng.uniform(*radii, ORBITS), rng.uniform(0, 2 * np.pi, ORBITS)
    cos, sin, v = np.cos(angle), np.sin(angle), speed(radius)
    circling = np.column_stack([radius * cos, radius * sin, 0 * cos, -v * sin, v * cos, 0 * cos])
    return circling + rng.normal(size=(ORBITS, 6)) * [0, 0, height, *3 * [dispersion]]


CASES: dict[str, Callable[[], Case]] = {
    "henon_heiles": henon_heiles,
    "fput8": partial(fput, 8),
    "fput32": partial(fput, 32),
    "barred_galaxy": barred_galaxy,
    "galactic_disc": galactic_disc,
    "toda": toda,
    "double_pendulum": double_pendulum,
    "restricted_three_body": restricted_three_body,
    "eccentric_kepler": eccentric_kepler,
}
