"""How the files beside this one were made, by hamgen at commit 83a0d45. Never run it again."""

import json
import pickle
from pathlib import Path

import numpy as np

import hamgen
from hamgen import models

HERE = Path(__file__).parent
ATTRIBUTES = (
    "t0 t x t_end energy_error status log10 value exponents K values inherited orbit x0 period "
    "multipliers stable"
)

system = models.henon_heiles()
starts = system.state({"y": [0.1, -0.25]}, energy=0.125, solve_for="px")
shell = {"energy": 0.125, "solve_for": "px"}
axes = {"y": np.linspace(-0.5, 0.7, 6), "py": np.linspace(0, 0.5, 4)}
line = hamgen.chaos_map(system, {"y": np.linspace(0, 0.6, 31)}, t=300, **shell)
objects = {
    "hamiltonian": models.driven_pendulum(),
    "flow": models.lorenz(),
    "map": models.standard_map(),
    "status": hamgen.Status.ESCAPED,
    "integrate": hamgen.integrate(system, starts, [0, 5, 10]),
    "sali": hamgen.sali(system, starts, 10),
    "gali": hamgen.gali(system, starts, 10, k=3),
    "lyapunov": hamgen.lyapunov(system, starts[0], 10),
    "fli": hamgen.fli(system, starts, 10),
    "megno": hamgen.megno(system, starts, 10),
    "rli": hamgen.rli(system, starts, 10),
    "spectral_distance": hamgen.spectral_distance(system, starts, 50),
    "zero_one": hamgen.zero_one(system, starts, 1e4, observable="y + py"),
    "zero_one_series": hamgen.zero_one_series(np.sin(np.arange(1000.0))),
    "analyze": hamgen.analyze(system, starts, 10),
    "section": hamgen.section(system, starts, 50, surface="x"),
    "periodic_orbit": hamgen.periodic_orbit(system, system.state({"y": 0.3}, **shell), period=6),
    "chaos_map": hamgen.chaos_map(system, axes, t=100, **shell),
    "painted_map": hamgen.chaos_map(system, axes, t=100, paint=True, **shell),
    "gali_map": hamgen.chaos_map(system, axes, t=100, indicator="gali3", escape="x > 2", **shell),
    "guess": line.guesses()[0],
}
objects["chaos_map"].save(HERE / "map.nc")
objects["loaded_map"] = hamgen.load(HERE / "map.nc")

contents = {}
for name, each in objects.items():
    (HERE / f"{name}.pickle").write_bytes(pickle.dumps(each, protocol=5))
    found = {key: getattr(each, key, None) for key in ATTRIBUTES.split()}
    contents[name] = {
        key: repr(np.asarray(value).tolist())
        for key, value in found.items()
        if value is not None and not callable(value)
    }
(HERE / "contents.json").write_text(json.dumps(contents, indent=1) + "\n")

header, source, module = system.export(HERE, fortran=True)
source.unlink()
