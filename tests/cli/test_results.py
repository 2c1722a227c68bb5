"""Each command gives what the Python call gives."""

import io
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import hamgen

SYSTEM = hamgen.models.henon_heiles()
PAIR = "henon_heiles --at y=0.1,-0.25 --energy 1/8 --solve-for px"
STARTS = SYSTEM.state({"y": [0.1, -0.25]}, energy=0.125, solve_for="px")
GRID = "henon_heiles --axis py=0:0.4:5 --axis y=-0.5:0.7:7 --energy 1/8 --solve-for px -t 300"


def assert_holds(printed, result, *names):
    for name in ("t", "t_end", "status", "energy_error", *names):
        assert_array_equal(np.array(printed[name], float), getattr(result, name), err_msg=name)


@pytest.mark.parametrize(
    ("line", "own", "names"),
    [
        ("integrate --tol 1e-6 --t0 -pi", {"tol": 1e-6, "t0": -np.pi}, []),
        ("sali --stop 1e-3", {"stop": 1e-3}, ["log10", "value"]),
        ("sali --vector 1,0,0,0 --vector -0,0,1,0", {"vectors": np.eye(4)[::2]}, ["log10"]),
        ("gali -k 3", {"k": 3}, ["log10", "k"]),
        ("lyapunov -k 2 --transient 50", {"k": 2, "transient": 50}, ["exponents"]),
        ("fli", {}, ["value"]),
        ("megno", {}, ["value"]),
        ("rli --separation 1e-9", {"separation": 1e-9}, ["value"]),
        (
            "spectral-distance --interval 2 --bin-width .1",
            {"interval": 2, "bin_width": 0.1},
            ["value", "spectra"],
        ),
        (
            "zero-one --observable 'y + py' --variant original -k 1.3",
            {"observable": "y + py", "variant": "original", "k": 1.3},
            ["K", "curve"],
        ),
        (
            "section --surface x --direction -1 --crossings 4",
            {"surface": "x", "direction": -1, "crossings": 4},
            ["orbit"],
        ),
    ],
)
def test_json_holds_the_result_s_attributes(command, line, own, names):
    printed = command(f"{line} {PAIR} -t 400 --json").json
    result = getattr(hamgen, line.split()[0].replace("-", "_"))(SYSTEM, STARTS, 400, **own)
    assert_holds(printed, result, "x", *names)
    assert all(hasattr(result, key) for key in printed)


def test_analyze_gives_an_object_for_each_indicator(command):
    printed = command(f"analyze {PAIR} -t 100 --indicators sali,lyapunov --json").json
    results = hamgen.analyze(SYSTEM, STARTS, 100, ["sali", "lyapunov"])
    assert list(printed) == ["sali", "lyapunov"]
    assert_holds(printed["lyapunov"], results["lyapunov"], "exponents")


def test_a_model_file_with_a_parameter_for_each_orbit(command):
    line = "integrate model.toml --at x=1,y=-1/2 --param lam=0,0.1 -t 0:pi:3 --json"
    x = np.array(command(line).json["x"])
    assert x.shape == (2, 3, 4)
    assert_allclose(x[0], [[1, -0.5, 0, 0], [0, 0, -1, 0.5], [-1, 0.5, 0, 0]], atol=1e-8)
    assert abs(x[1] - x[0]).max() > 0.05


def test_the_table_reads_back_and_names_each_orbit(command):
    out = command(f"sali {PAIR} --at py=0,0.9 -t 10,20").out
    table = np.genfromtxt(io.StringIO(out), names=True, dtype=None, encoding=None)
    assert table["start_y"].tolist() == [0.1, 0.1, -0.25, -0.25]
    assert table["t"].tolist() == [10, 20, 10, 20]
    assert table["status"].tolist() == ["OK", "OK", "FORBIDDEN", "FORBIDDEN"]
    assert_allclose(table["log10_SALI"][:2], hamgen.sali(SYSTEM, STARTS, [10, 20]).log10[0], 1e-6)


def test_a_failed_orbit_warns_beside_strict_json(command):
    outcome = command("sali henon_heiles --at y=5 -t 100 --json")
    assert (outcome.json["log10"], outcome.json["status"]) == (None, hamgen.Status.FAILED)
    assert outcome.err.startswith("hamgen: warning: 1 orbit FAILED")
    assert "--escape" in outcome.err


def test_a_series(command):
    printed = command("zero-one --series data.csv --column flux --plot z.png --json").json
    flux = np.loadtxt("data.csv", delimiter=",", skiprows=1)[:, 1]
    assert printed["K"] == hamgen.zero_one_series(flux).K > 0.9


def test_a_fixed_point_and_its_complex_multipliers(command):
    printed = command("periodic-orbit standard_map --at x=3 --period 1 --json").json
    assert_allclose(printed["x0"], [np.pi, 0], atol=1e-12)
    assert_allclose(np.abs(printed["multipliers"]), [[0.5, 0.75**0.5]] * 2)
    assert printed["stable"] is True


@pytest.mark.parametrize(
    ("options", "own"),
    [
        ("", {}),
        ("--stop none --at x=0.1 --branch -1", {"stop": None, "fixed": {"x": 0.1}, "branch": -1}),
        ("--indicator gali -k 3", {"indicator": "gali3"}),
        ("--paint", {"paint": True}),
        ("--workers 1 --threads 1", {}),
    ],
)
def test_a_map(command, options, own):
    if "--workers" in options:
        pytest.importorskip("distributed")
    printed = command(f"map {GRID} {options} --json").json
    axes = {"py": np.linspace(0, 0.4, 5), "y": np.linspace(-0.5, 0.7, 7)}
    result = hamgen.chaos_map(SYSTEM, axes, 300, energy=0.125, solve_for="px", **own)
    assert_holds(printed, result, "values", "inherited")
    assert list(printed["axes"]) == ["py", "y"]
    assert printed["fractions"] == (result.fractions() if result.indicator == "sali" else None)


def test_a_map_on_a_running_cluster_is_stored_and_drawn(command):
    distributed = pytest.importorskip("distributed")
    pytest.importorskip("zarr")
    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
    with distributed.LocalCluster(n_workers=1, processes=False, **local) as cluster:
        line = f"map {GRID} --store new/m.zarr --scheduler {cluster.scheduler_address} --json"
        printed = command(line).json
    assert command("plot new/m.zarr --json").json == printed
    assert Path("new/m.png").read_bytes().startswith(b"\x89PNG")


def test_a_picture_changes_no_number_and_gets_its_folders(command):
    line = f"sali {PAIR} -t 1000 --json"
    assert command(f"{line} --plot a/b/sali.PDF").json == command(line).json
    assert Path("a/b/sali.PDF").read_bytes().startswith(b"%PDF")


def test_show(command):
    assert "dpy/dt = -x^2 - y + y^2" in command("show Henon-Heiles").out
    assert re.findall(r"(\w+) \(order", command("show model.toml").out) == [
        "PRKN11_8",
        "DPRKN12",
    ]
    assert command("show double_pendulum --json").json["method"] == "Vern9"
    chain = command("show fput --param n=2,beta=1/4 --json").json
    assert (chain["variables"], chain["params"]) == (["q1", "q2", "p1", "p2"], {"beta": 0.25})


def test_export_goes_to_build_with_the_parameters_given(command):
    assert command("export model.toml --param lam=-2").status == 0
    assert "lam (default -2.0)" in Path("build/henon_heiles.h").read_text()
    files = command("export henon_map -o a/b --name h --fortran --cmake --json").json["files"]
    assert [Path(file).name for file in files] == ["h.h", "h.c", "h_mod.f90", "CMakeLists.txt"]


def test_cache_clear_spares_other_files(command, monkeypatch, tmp_path):
    monkeypatch.setenv("HAMGEN_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.delenv("XDG_RUNTIME_DIR", raising=False)
    hamgen.models.henon_map().rhs(0, [0, 0])
    Path("cache/notes.c").touch()
    assert command("cache --json").json["kernels"] == 1
    assert command("cache clear").out.startswith("deleted 1 kernel")
    assert os.listdir("cache") == ["notes.c"]


def test_a_closed_pipe_and_a_narrow_encoding_lose_no_picture(command):
    Path("greek.toml").write_text('equations = {"φ" = "-φ"}', "utf-8")
    line = "-m hamgen integrate greek.toml --at φ=1 -t 0:1:20000 --plot p.png"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    with subprocess.Popen([sys.executable, *line.split()], env=environment, **pipes) as process:
        assert b"\\u03c6" in process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 0
    assert Path("p.png").exists()
