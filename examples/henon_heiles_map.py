"""Map order and chaos over the Hénon-Heiles section x = 0 at H = 1/8, into build/."""

import argparse
from pathlib import Path

import numpy as np
import sympy as sp

import hamgen

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--quick", action="store_true", help="150 x 75 cells, not 750 x 375")
rows = 75 if parser.parse_args().quick else 375

x, y, px, py = sp.symbols("x y p_x p_y")
H = (px**2 + py**2 + x**2 + y**2) / 2 + x**2 * y - y**3 / 3
system = hamgen.Hamiltonian(H, q=[x, y], p=[px, py])

axes = {y: np.linspace(-0.5, 0.7, 2 * rows), py: np.linspace(0, 0.5, rows)}
result = hamgen.chaos_map(system, axes, t=1000, energy=0.125, solve_for=px)
for name, share in result.fractions().items():
    print(f"{name:<15}{share:.3f}")

Path("build").mkdir(exist_ok=True)
figure = result.plot().figure
figure.set_size_inches(9, 4)
figure.savefig("build/henon_heiles_map.png", dpi=150)
print("The map is in build/henon_heiles_map.png.")
