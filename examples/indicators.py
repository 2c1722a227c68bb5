"""Every indicator on the same two Hénon–Heiles orbits, one ordered and one chaotic."""

from pathlib import Path

import numpy as np
from matplotlib import pyplot

import hamgen

system = hamgen.models.henon_heiles()
starts = system.state({"y": [0.1, -0.25]}, energy=0.125, solve_for="px")
t = np.geomspace(100, 1e5, 61)

names = ["sali", "gali4", "lyapunov", "fli", "megno", "rli", "spectral_distance"]
results = hamgen.analyze(system, starts, t, names, k=1)
zero_one = hamgen.zero_one(system, starts, t, observable="y + py")

panels = {
    "log10 SALI": (results["sali"].log10, {"ylim": (-20, 2)}),
    "log10 GALI4": (results["gali4"].log10, {"ylim": (-40, 4)}),
    "largest exponent": (results["lyapunov"].exponents[..., 0], {"yscale": "log"}),
    "FLI": (results["fli"].value, {"yscale": "log"}),
    "mean MEGNO": (results["megno"].value, {"yscale": "log"}),
    "RLI": (results["rli"].value, {"yscale": "log"}),
    "spectral distance": (results["spectral_distance"].value, {"yscale": "log"}),
    "0-1 test, K": (zero_one.K, {"ylim": (-0.1, 1.1)}),
}
figure, axes = pyplot.subplots(2, 4, figsize=(11, 5), sharex=True, layout="constrained")
for ax, (title, (values, look)) in zip(axes.flat, panels.items(), strict=True):
    ax.plot(t, values[0], color="#0072B2", label="ordered")
    ax.plot(t, values[1], color="#D55E00", label="chaotic")
    ax.set(title=title, xscale="log", **look)
    print(f"{title:>18}: ordered {values[0, -1]:10.3g}, chaotic {values[1, -1]:10.3g}")
axes[0, 0].legend()
figure.supxlabel("$t$")

Path("build").mkdir(exist_ok=True)
figure.savefig("build/indicators.png", dpi=90)
