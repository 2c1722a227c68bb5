"""One short use of each dependency, for other versions of them, of Python and of the compiler."""

import json
import math
import re
from pathlib import Path

import numpy as np
import pytest

import hamgen
from hamgen.cli import main

MAP = "map standard_map --axis x=1:3:4 --axis K=0.5,8 -t 200"


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_readme_gives_its_verdicts():
    readme = (Path(__file__).parents[1] / "README.md").read_text("utf-8")
    exec(re.search("```python\n(.*?)```", readme, re.DOTALL)[1], {"__name__": "__main__"})
    system = hamgen.models.henon_heiles()
    starts = system.state({"y": [0.1, -0.25]}, energy=0.125, solve_for="px")
    ordered, chaotic = hamgen.sali(system, starts, t=2000).log10
    assert chaotic < -8 < -2 < ordered


def test_a_model_file_on_the_command_line(capsys):
    Path("m.toml").write_text('hamiltonian = "(p^2 + k*q^2)/2"\nq = "q"\np = "p"\nparams.k = 1')
    line = "integrate m.toml --param k=4 --at q=1 -t 3 --json --plot orbit.png"
    assert main(line.split()) == 0
    assert json.loads(capsys.readouterr().out)["x"][0] == pytest.approx(math.cos(6), abs=1e-8)
    assert Path("orbit.png").read_bytes().startswith(b"\x89PNG")


def test_help_and_mistakes(capsys):
    assert main(["--help"]) == main(["map", "--help"]) == main(["cache", "--help"]) == 0
    assert main(["sali", "lorenz", "--no-such-option"]) == main(["sali"]) == 2
    out, err = capsys.readouterr()
    assert "--axis" in out and err.count("\n") == 2


def test_a_map_through_dask_zarr_netcdf_and_xarray():
    pytest.importorskip("distributed")
    assert main(f"{MAP} --workers 1 --store map.zarr --plot map.pdf".split()) == 0
    stored = hamgen.load("map.zarr")
    stored.save("map.nc")
    axes = {"x": np.linspace(1, 3, 4), "K": [0.5, 8]}
    direct = hamgen.chaos_map(hamgen.models.standard_map(), axes, t=200, progress=True)
    for values in (stored.values, hamgen.load("map.nc").to_xarray()["values"]):
        assert np.array_equal(values, direct.values)


def test_astropy_units():
    u = pytest.importorskip("astropy.units")
    system = hamgen.Hamiltonian("(p^2 + q^2)/2", q="q", p="p", units=[u.kpc, u.Myr, u.Msun])
    assert hamgen.integrate(system, [1, 0], t=0.002 * u.Gyr).x[0] == pytest.approx(math.cos(2))
