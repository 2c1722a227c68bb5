"""Stars in a rotating triaxial bar: the share of chaotic orbits against the bar's speed."""

from pathlib import Path

import numpy as np
import sympy as sp

import hamgen

x, y, z, px, py, pz, Omega = sp.symbols("x y z px py pz Omega")
potential = sp.log(0.1**2 + x**2 + (y / 0.8) ** 2 + (z / 0.7) ** 2) / 2
H = (px**2 + py**2 + pz**2) / 2 - Omega * (x * py - y * px) + potential
galaxy = hamgen.Hamiltonian(H, q=[x, y, z], p=[px, py, pz], params={Omega: 0})

# Stars start on the long axis, a little above the plane, all with one Jacobi energy.
axes = {Omega: np.linspace(0, 0.8, 33), x: np.linspace(-0.6, 0.6, 60)}
result = hamgen.chaos_map(galaxy, axes, t=500, fixed={z: 0.1}, energy=-0.5, solve_for=py)

for speed, values in zip(axes[Omega][::8], result.values[::8], strict=True):
    allowed = values[~np.isnan(values)]
    print(f"Omega = {speed:.1f}: {np.mean(allowed <= -8):.0%} of {len(allowed)} orbits are chaotic")

Path("build").mkdir(exist_ok=True)
result.plot().figure.savefig("build/galaxy.png", dpi=150)
