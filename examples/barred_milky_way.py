"""Order and chaos over the velocities of stars at 8 kpc, in a Milky Way with a bar."""

from pathlib import Path

import astropy.units as u
import gala.potential as gp
import numpy as np
from gala.units import UnitSystem

import hamgen

units = UnitSystem(u.kpc, u.kpc / (u.km / u.s), u.Msun, u.rad)  # so that speeds are in km/s
bar = gp.LongMuraliBarPotential(m=1e10, a=3.5, b=0, c=0.6, alpha=25 * u.deg, units=units)
frame = gp.ConstantRotatingFrame([0, 0, 40] * u.km / u.s / u.kpc, units=units)
galaxy = hamgen.from_gala(gp.Hamiltonian(gp.MilkyWayPotential("v1", units) + bar, frame))

axes = {"px": np.linspace(-150, 150, 60), "py": np.linspace(80, 300, 44)}
result = hamgen.chaos_map(galaxy, axes, t=10 * u.Gyr, fixed={"x": 8 * u.kpc, "z": 20 * u.pc})
print(f"{np.mean(result.values < -8):.0%} of the orbits are chaotic")

Path("build").mkdir(exist_ok=True)
result.plot().figure.savefig("build/barred_milky_way.png", dpi=150)
