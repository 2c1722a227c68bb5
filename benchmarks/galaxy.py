"""256 halo orbits over 10 Gyr in MWPotential2014, with and without a bar, against galpy and gala.

All run on one thread and keep only the final states. The error is the median distance from a
reference in phase space, and each peer's time is read off its own curve at hamgen's error.
"""

import argparse
import math
from collections.abc import Callable
from functools import partial

import gala.potential as ga
import galpy.potential as gp
import numpy as np
from gala.integrate import DOPRI853Integrator
from galpy.orbit import Orbit
from galpy.util.conversion import time_in_Gyr

import hamgen
from benchmarks.accuracy import Point, distances, speedup
from benchmarks.timing import interleave, table

# galpy's units, 8 kpc and 220 km/s. The bar has 1e10 suns, and turns at 40 km/s/kpc.
T = 10 / time_in_Gyr(220, 8)
BAR = {"a": 0.44, "b": 0.06, "c": 0.08}
BAR_MASS, BAR_SPEED = 0.11, 40 * 8 / 220
OURS = (1e-6, 1e-9, 1e-12)
THEIRS = (1e-6, 1e-8, 1e-10, 1e-12, 1e-14)


def halo_stars(count: int) -> np.ndarray:
    """From 5 to 30 kpc in any direction, with 110 km/s of dispersion along each axis."""
    rng = np.random.default_rng(0)
    directions = rng.normal(size=(count, 3))
    radii = rng.uniform(5 / 8, 30 / 8, (count, 1)) / np.linalg.norm(directions, axis=1)[:, None]
    return np.hstack([radii * directions, rng.normal(0, 0.5, (count, 3))])


def galpy_model(omega: float) -> object:
    """With the bar, unless omega is 0."""
    bar = gp.SoftenedNeedleBarPotential(amp=BAR_MASS, pa=0, omegab=omega, **BAR)
    return gp.MWPotential2014 + bar if omega else gp.MWPotential2014


def gala_model(omega: float) -> ga.Hamiltonian:
    """The same, in the frame of the bar."""
    bulge, disc, halo = gp.MWPotential2014
    parts = ga.CCompositePotential(
        bulge=ga.PowerLawCutoffPotential(
            m=-1e4 * bulge.Rforce(100, 0), alpha=bulge.alpha, r_c=bulge.rc
        ),
        disc=ga.MiyamotoNagaiPotential(m=disc._amp, a=disc._a, b=disc._b),
        halo=ga.NFWPotential(m=halo._amp, r_s=halo.a),
    )
    if not omega:
        return ga.Hamiltonian(parts)
    parts["bar"] = ga.LongMuraliBarPotential(m=BAR_MASS, **BAR)
    return ga.Hamiltonian(parts, ga.ConstantRotatingFrame([0, 0, omega]))


def run_galpy(model: object, omega: float, x0: np.ndarray, tol: float) -> np.ndarray:
    """The final states, turned into the frame of the bar."""
    place = x0[:, 0] + 1j * x0[:, 1]
    speed = (x0[:, 3] + 1j * x0[:, 4]) * abs(place) / place
    orbits = Orbit(np.c_[abs(place), speed.real, speed.imag, x0[:, 2], x0[:, 5], np.angle(place)])
    options = {"method": "dop853_c", "rtol": tol, "atol": tol, "numcores": 1, "progressbar": False}
    orbits.integrate(np.array([0, T]), model, **options)
    R, vR, vT, z, vz, phi = orbits.getOrbit()[:, -1].T
    turn = np.exp(1j * (phi - omega * T))
    place, speed = R * turn, (vR + 1j * vT) * turn
    return np.c_[place.real, place.imag, z, speed.real, speed.imag, vz]


def run_gala(model: ga.Hamiltonian, x0: np.ndarray, tol: float) -> np.ndarray:
    """With a step for each orbit, which is several times faster here than gala's default."""
    options = {"atol": tol, "rtol": tol, "nbatch": 1}
    end = model.integrate_orbit(
        x0.T, DOPRI853Integrator, options, t=np.array([0, T]), save_all=False
    )
    return end.w().reshape(6, -1).T


def compare(omega: float, x0: np.ndarray, repeats: int) -> list[list[str]]:
    """A row for each of hamgen's tolerances."""
    system = hamgen.from_galpy(galpy_model(omega), omega=omega)

    def ours(tol: float) -> np.ndarray:
        return hamgen.integrate(system, x0, T, tol=tol, threads=1).x

    programs: dict[str, Callable[[float], np.ndarray]] = {
        "galpy": partial(run_galpy, galpy_model(omega), omega, x0),
        "gala": partial(run_gala, gala_model(omega), x0),
    }
    exact = hamgen.integrate(system, x0, T, tol=1e-15, method="DOP853").x
    floor = float(np.median(distances(ours(1e-15), exact)))
    jobs = {(name, tol): partial(run, tol) for name, run in programs.items() for tol in THEIRS}
    jobs |= {("hamgen", tol): partial(ours, tol) for tol in OURS}
    for tol in OURS:
        ours(tol)
    points = [
        Point(*key, best.wall, best.cpu, float(np.median(distances(best.result, exact))), len(x0))
        for key, best in interleave(jobs, repeats).items()
    ]
    for point in points:
        print(f"{point.program} at {point.setting:g}: {point.cpu:.3f} s, error {point.error:.1e}")
    rows = []
    for point in points[-len(OURS) :]:
        row = ["with" if omega else "without", f"{point.setting:g}", f"{point.error:.0e}"]
        row.append(f"{1e3 * point.cpu:.0f} ms")
        for name in programs:
            ratio, remark = speedup(point, [p for p in points if p.program == name], floor, "cpu")
            row.append(f"{ratio:.1f}× {remark}".strip() if math.isfinite(ratio) else remark)
        rows.append(row)
    return rows


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orbits", type=int, default=256)
    parser.add_argument("--repeats", type=int, default=3)
    given = parser.parse_args()
    x0 = halo_stars(given.orbits)
    rows = [row for omega in (0, BAR_SPEED) for row in compare(omega, x0, given.repeats)]
    print(table(["bar", "`tol`", "error", "hamgen", "galpy", "gala"], rows))


if __name__ == "__main__":
    main()
