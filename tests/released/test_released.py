"""What the first release wrote still opens, and programs built against it still run."""

import json
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import hamgen
from tests.support.exports import numbers_in, run, tool

RELEASE = Path(__file__).parent / "83a0d45"
CONTENTS = json.loads((RELEASE / "contents.json").read_text())
HENON_HEILES = hamgen.models.henon_heiles()
SHELL = {"energy": 0.125, "solve_for": "px"}


def opened(name):
    return pickle.loads((RELEASE / f"{name}.pickle").read_bytes())


def assert_holds(found, contents):
    for key, text in contents.items():
        assert repr(np.asarray(getattr(found, key)).tolist()) == text, key


@pytest.mark.parametrize("name", CONTENTS)
def test_a_pickle_opens_whole_and_pickles_again(name):
    found = opened(name)
    assert type(found) is getattr(hamgen, type(found).__name__)
    assert_holds(found, CONTENTS[name])
    again = pickle.loads(pickle.dumps(found))
    assert_holds(again, CONTENTS[name])
    assert repr(again) == repr(found)
    if hasattr(found, "plot"):
        ax = found.plot()
        assert ax.lines or ax.images or ax.collections


@pytest.mark.parametrize("name", ["periodic_orbit", "painted_map", "zero_one", "zero_one_series"])
def test_a_pickle_opens_before_hamgen_is_imported(name):
    program = "import pickle, sys; print(repr(pickle.load(sys.stdin.buffer)))"
    data = (RELEASE / f"{name}.pickle").read_bytes()
    output = subprocess.check_output([sys.executable, "-X", "utf8", "-c", program], input=data)
    assert output.decode().strip() == repr(opened(name))


def test_old_objects_still_work():
    assert opened("hamiltonian") == hamgen.models.driven_pendulum()
    assert opened("map") == hamgen.models.standard_map()
    assert_array_equal(opened("flow").rhs(0, [1, 2, 3]), [10, 23, -6])
    assert hamgen.periodic_orbit(*opened("guess")).period == pytest.approx(6.075616, abs=1e-6)
    assert_array_equal(opened("analyze")["sali"].x, opened("analyze")["fli"].x)
    assert_allclose(opened("analyze")["gali3"].log10, opened("gali").log10, atol=1e-6)
    assert opened("spectral_distance").spectra.shape[:2] == (2, 2)


@pytest.mark.parametrize("name", ["chaos_map", "painted_map", "gali_map"])
def test_an_old_map_is_saved_in_the_old_format(name, tmp_path):
    pytest.importorskip("zarr")
    opened(name).save(tmp_path / "map.zarr")
    loaded = hamgen.load(tmp_path / "map.zarr")
    assert_holds(loaded, CONTENTS[name])
    assert loaded.to_xarray().attrs["hamgen_format_version"] == 1


def test_the_netcdf_file_opens_and_is_the_same_map(tmp_path):
    pytest.importorskip("h5netcdf")
    old = hamgen.load(RELEASE / "map.nc")
    assert_holds(old, CONTENTS["loaded_map"])
    new = hamgen.chaos_map(HENON_HEILES, old.axes, t=100, **SHELL)
    assert_allclose(new.values, old.values, atol=1e-4)
    assert new.fractions() == old.fractions() == opened("chaos_map").fractions()
    assert new.to_xarray().attrs["sha256"] == old.to_xarray().attrs["sha256"]


def test_a_pickled_map_that_stayed_on_disk_opens(tmp_path, monkeypatch):
    """Such a pickle holds a path, so it cannot be a fixture. This one gets the released names."""
    pytest.importorskip("zarr")
    monkeypatch.setattr("hamgen.chaos_maps.storage.saving.MOST_HELD_CELLS", 0)
    opened("chaos_map").save(tmp_path / "map.zarr")
    data = pickle.dumps(hamgen.load(tmp_path / "map.zarr"), protocol=2)
    for new, old in ((b"chaos_maps.storage.store", b"surveys.store"), (b"\0_spec", b"\0_plan")):
        assert new in data
        data = data.replace(new, old)
    assert_holds(pickle.loads(data), CONTENTS["chaos_map"])


@pytest.fixture(scope="module")
def fresh_object(tmp_path_factory):
    folder = tmp_path_factory.mktemp("export")
    _, source = HENON_HEILES.export(folder)
    run(*tool("gcc"), "-O1", "-ffp-contract=off", "-c", source, "-o", folder / "fresh.o")
    return folder / "fresh.o"


def ordered_log10_sali():
    return hamgen.sali(HENON_HEILES, HENON_HEILES.state({"y": 0.1}, **SHELL), 2000).log10


def test_a_c_caller_of_the_old_header_runs_with_a_fresh_export(fresh_object, tmp_path):
    run(*tool("gcc"), RELEASE / "caller.c", fresh_object, "-lm", "-o", tmp_path / "caller")
    ordered, chaotic = numbers_in(run(tmp_path / "caller"))
    assert ordered == pytest.approx([0.1, ordered_log10_sali(), 0], abs=1e-3)
    assert -13 < chaotic[1] <= -12
    assert 0.02 < chaotic[2] < 0.08


def test_a_fortran_caller_of_the_old_module_runs_with_a_fresh_export(fresh_object, tmp_path):
    sources = RELEASE / "henon_heiles_mod.f90", RELEASE / "caller.f90"
    run(*tool("gfortran"), "-J", tmp_path, *sources, fresh_object, "-o", tmp_path / "caller")
    ordered, chaotic = numbers_in(run(tmp_path / "caller"))
    assert ordered == pytest.approx([0.1, ordered_log10_sali(), 2000], abs=1e-3)
    assert -13 < chaotic[1] <= -12
    assert 200 < chaotic[2] < 2000
