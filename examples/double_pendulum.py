"""The double pendulum: its slow normal mode, a section, and the chaos of a high release."""

from pathlib import Path

import numpy as np

import hamgen

pendulum = hamgen.models.double_pendulum()  # masses, lengths and gravity are 1; H = -3 at rest

# A small swing with both rods in step has the period 2 pi / sqrt(2 - sqrt(2)).
mode = hamgen.periodic_orbit(pendulum, [0.01, 0.014, 0, 0], period=8)
print(f"slow mode: period {mode.period:.3f}, {'stable' if mode.stable else 'unstable'}")

for angle in (0.5, 2.0):
    exponent = hamgen.lyapunov(pendulum, [angle, angle, 0, 0], t=5000, k=1).exponents[0]
    print(f"released at {angle} rad: largest Lyapunov exponent {exponent:.3f}")

# Either rod may go over the top, so the surface has a period. The plot wraps the other angle.
starts = pendulum.state({"p2": np.linspace(-1.6, 1.6, 29)}, energy=-1.6, solve_for="p1")
crossings = hamgen.section(pendulum, starts, t=5000, surface="theta1", period=2 * np.pi)
print(crossings)

Path("build").mkdir(exist_ok=True)
crossings.plot().figure.savefig("build/double_pendulum.png", dpi=150)
