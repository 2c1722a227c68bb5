"""A Fermi-Pasta-Ulam-Tsingou chain: order at low energy, and a spectrum of exponents at high."""

from pathlib import Path

import numpy as np

import hamgen

n = 8
chain = hamgen.models.fput(n, beta=1)

# Bend the chain at random, and let the first particle's momentum bring the energy to each level.
energies = np.array([0.01, 100])
bend = np.random.default_rng(0).normal(size=n) / 10
coords = {q: size * energies**0.5 for q, size in zip(chain.q, bend, strict=True)}
starts = chain.state(coords, energy=energies, solve_for="p1")

for energy, log10 in zip(energies, hamgen.sali(chain, starts, t=2000).log10, strict=True):
    print(f"H = {energy:g}: log10 SALI = {log10:.1f}, {'chaotic' if log10 < -8 else 'ordered'}")

spectrum = hamgen.lyapunov(chain, starts[1], t=10_000, transient=100)
exponents = spectrum.exponents
print("exponents:", np.array2string(exponents[:n], precision=3, suppress_small=True))
print(f"the rest mirror them to {np.abs(exponents + exponents[::-1]).max():.0e}")

Path("build").mkdir(exist_ok=True)
spectrum.plot().figure.savefig("build/fput.png", dpi=150)
