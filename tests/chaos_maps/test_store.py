"""Stores: the same bits as memory, open to xarray, and closed to any other map."""

import hashlib
import json
import pickle
import shutil
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import sympy as sp

import hamgen
from hamgen import Status
from hamgen.chaos_maps.storage import saving
from tests.support.maps import assert_same_bits, centres, plane, small_map, snapshot

xarray = pytest.importorskip("xarray")
pytest.importorskip("zarr")

FORMAT_1 = Path(__file__).with_name("format1.zarr")
H = "(px^2 + py^2 + x^2 + y^2)/2 + lam*(x^2*y - y^3/3)"


def henon_heiles(H=H, **more):
    return hamgen.Hamiltonian(H, ["x", "y"], ["px", "py"], params={"lam": 1}, **more)


CALL = {"system": henon_heiles(), "escape": "x^2 + y^2 > 0.4"}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    path = tmp_path_factory.mktemp("stores") / "map.zarr"
    small_map(store=path, **CALL)
    return path


def test_stored_saved_and_exported_maps_have_the_same_bits(finished, tmp_path):
    memory = small_map(**CALL)
    assert {Status.OK, Status.ESCAPED, Status.FORBIDDEN} == set(memory.status.flat)
    memory.save(tmp_path / "deep" / "saved")
    memory.save(tmp_path / "saved.nc")
    memory.to_xarray().to_netcdf(tmp_path / "plain.nc", engine="h5netcdf")
    for path in (finished, tmp_path / "deep/saved", tmp_path / "saved.nc", tmp_path / "plain.nc"):
        loaded = hamgen.load(str(path))
        assert_same_bits(loaded, memory)
        assert loaded.system == memory.system and loaded.fractions() == memory.fractions()
        xarray.testing.assert_identical(loaded.to_xarray(), memory.to_xarray())
    with xarray.open_dataset(tmp_path / "saved.nc") as exported:
        xarray.testing.assert_equal(exported, memory.to_xarray())


@pytest.mark.filterwarnings("error")
def test_a_store_opens_in_plain_xarray(finished):
    dataset = xarray.open_zarr(finished, chunks=None)
    xarray.testing.assert_equal(dataset, small_map(**CALL).to_xarray())
    assert dataset["values"].dims == ("y", "py") and dataset["status"].dtype == np.int8
    np.testing.assert_array_equal(dataset["y"], plane()["y"])
    assert dataset.attrs["hamgen_format_version"] == 1
    assert dataset.attrs["hamgen_version"] == hamgen.__version__
    assert json.loads(dataset.attrs["parameters"]) == {"lam": 1}
    assert "lam*" in dataset.attrs["model"]
    settings = json.loads(dataset.attrs["settings"])
    assert (settings["t"], settings["stop"], settings["tol"]) == (50, 1e-12, 1e-9)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"system": henon_heiles(H + " + x^4")}, r"the model has hamiltonian = .* x\^4"),
        ({"system": henon_heiles().with_params({"lam": 1 + 2e-16})}, "parameter lam is 1.0 there"),
        ({"params": {"lam": 2}}, "parameter lam is 1.0 there, and 2.0 here"),
        ({"t": 51}, "t is 50.0 there, and 51.0 here"),
        ({"axes": plane(13, 8)}, "py has 7 values there, and 8 here"),
        ({"axes": plane() | {"y": np.nextafter(plane()["y"], 1)}}, "y has other values"),
        ({"axes": dict(reversed(plane().items()))}, r"\(y, py\) there, and \(py, y\) here"),
        ({"fixed": {"x": 0.01}}, "fixed is {} there"),
        ({"energy": 0.1}, "energy is 0.125 there"),
        ({"solve_for": "x"}, "solve_for is 'px' there"),
        ({"branch": -1}, "branch is 1 there"),
        ({"indicator": "gali2"}, "indicator is 'sali' there"),
        ({"stop": None}, "stop is 1e-12 there"),
        ({"vectors": np.eye(4)[:2]}, "vectors is None there"),
        ({"tol": 1e-10}, "tol is 1e-09 there"),
        ({"method": "DOP853"}, "method is 'auto' there"),
        ({"dt": 0.1}, "dt is None there"),
        ({"t0": 1}, "t0 is 0.0 there"),
        ({"escape": "x^2 + y^2 > 0.5"}, "escape is .*0.4.* there"),
    ],
)
def test_another_map_is_refused_by_name(finished, changes, words):
    before = snapshot(finished)
    with pytest.raises(hamgen.InputError, match=words):
        small_map(store=finished, **CALL | changes)
    assert snapshot(finished) == before


def test_the_same_map_in_other_words_is_resumed(finished):
    x, y = sp.symbols("x y", real=True)
    before = snapshot(finished)
    again = small_map(
        system=henon_heiles(name="renamed"),
        axes={y: list(plane()["y"]), "py": plane()["py"]},
        escape=x**2 + y**2 > 0.4,
        store=finished,
        **{"fixed": {"x": 0}, "params": {"lam": 1}, "stop": 1e-12, "tile": 5, "threads": 1},
    )
    assert_same_bits(again, small_map(**CALL))
    assert snapshot(finished) == before


def test_nothing_of_the_users_is_touched(finished, tmp_path):
    (tmp_path / "thesis").mkdir()
    (tmp_path / "thesis" / "notes.txt").write_text("mine")
    (tmp_path / "file.nc").write_text("mine")
    (tmp_path / "file").write_text("mine")
    xarray.Dataset({"values": ("x", [1.0])}).to_zarr(tmp_path / "theirs", consolidated=False)
    for name, old, new in [("newer", 'version": 1,', 'version": 3,'), ("edited", "50.0", "60.0")]:
        root = shutil.copytree(finished, tmp_path / name) / "zarr.json"
        root.write_text(root.read_text().replace(old, new))
    before, memory = snapshot(tmp_path), small_map(**CALL)
    for name, words in {
        "thesis": "not a map that hamgen wrote",
        "file": "not a map that hamgen wrote",
        "theirs": "not a map that hamgen wrote",
        "newer": "format version 3.*upgrade",
        "edited": "damaged or were edited",
        "file.nc": "a store is a Zarr folder|never overwritten|not a map",
        "file/below": "Not a directory",
    }.items():
        for action in (lambda path: small_map(store=path, **CALL), memory.save, hamgen.load):
            with pytest.raises(hamgen.InputError, match=words):
                action(tmp_path / name)
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize(
    ("path", "words"), [("", "local"), ("memory://map", "local"), (3, "int"), ("absent", "No such")]
)
def test_what_is_no_path(path, words):
    with pytest.raises(hamgen.InputError, match=words):
        hamgen.load(path)


def test_any_symbol_can_be_an_axis(tmp_path):
    names = ["values", "../up", "K", "k", "zarr.json", "θ", "q[1]", "energy"]
    symbols = [sp.Symbol(name) for name in names]
    system = hamgen.Map(
        {sp.Symbol("x"): sp.Symbol("x") / 2 + sum(symbols)}, params=dict.fromkeys(symbols, 0)
    )
    found = hamgen.chaos_map(
        system, dict.fromkeys(names, (1, 2)), 3, indicator="lyapunov", tile=256
    )
    assert found.values == pytest.approx(-np.log(2))
    for name in ("map", "map.nc"):
        found.save(tmp_path / name)
        assert list(hamgen.load(tmp_path / name).axes) == names
    assert sorted(path.name for path in tmp_path.iterdir()) == ["map", "map.nc"]
    dimensions = xarray.open_zarr(tmp_path / "map", chunks=None)["values"].dims
    assert dimensions == ("values_", "_up", "K", "k_", "zarr_json", "θ", "q[1]", "energy")


def test_format_1_still_opens_and_resumes(tmp_path):
    """Never make this store again: it stands for those that users have. One tile is pending."""
    old = hamgen.load(FORMAT_1)
    assert old.system == hamgen.Map(
        {"x": "a*x", "y": "y/a"}, params={"a": 2}, periods={"x": 8}, name="stretch"
    )
    assert old.status.tolist() == [[0, 0, 0], [0, 0, 0], [5, 5, 5]] and old.t == 10
    assert old.fractions()["pending"] == pytest.approx(1 / 3)
    call = {"fixed": {"y": 1}, "vectors": [[1, 1], [1, -1]], "escape": "y^2 > 100"}
    copy = shutil.copytree(FORMAT_1, tmp_path / "copy")
    resumed = hamgen.chaos_map(old.system, old.axes, 10, store=copy, **call)
    assert_same_bits(resumed, old, slice(2))
    # The vectors become (a^t, ±a^-t).
    a = np.array([[1.0], [2.0], [3.0]]) * np.ones(3)
    np.testing.assert_allclose(10**resumed.values, 2 / np.sqrt(1 + a**40), rtol=1e-12)


def test_a_new_store_is_as_the_manual_specifies(finished):
    zarr = pytest.importorskip("zarr")
    group = zarr.open_group(finished, mode="r")
    texts = "\n".join(group.attrs[key] for key in ("model", "parameters", "settings"))
    seal = hashlib.sha256(texts.encode()).hexdigest()
    assert group.attrs["sha256"] == seal and group.attrs["tile_shape"] == [2, 7]
    parts = (group[name][12:].tobytes() for name in ("values", "t_end", "energy_error", "status"))
    digest = hashlib.sha256(f"{seal} 6 ".encode() + b"".join(parts)).digest()
    assert group["tiles/done"][6] == int.from_bytes(digest[:8], "little") | 1


def test_a_large_stored_map_is_never_whole_in_memory(tmp_path, monkeypatch):
    monkeypatch.setattr(saving, "MOST_HELD_CELLS", 0)
    axes = {"x": centres(0, 6, 100), "p": centres(0, 6, 100), "K": centres(0, 4, 50)}
    system = hamgen.models.standard_map()
    memory = hamgen.chaos_map(system, axes, 20)
    stored = hamgen.chaos_map(system, axes, 20, store=tmp_path / "map", tile=25_000)
    assert "20 of 20 tiles done" in repr(stored)
    memory.plot().figure.canvas.draw()
    for action in (stored.fractions, stored.plot):
        tracemalloc.start()
        action()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < sum(getattr(memory, n).nbytes for n in ("values", "t_end", "status")) / 2
    assert stored.fractions() == memory.fractions()
    images = (each.plot().images[0].get_array() for each in (stored, memory))
    np.testing.assert_array_equal(*images)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(stored)).values, memory.values)
    shutil.rmtree(tmp_path / "map")
    with pytest.warns(hamgen.AccuracyWarning, match="damaged or missing"):
        assert stored.fractions()["pending"] == 1


@pytest.mark.parametrize(
    ("package", "action"),
    [
        ("zarr", lambda path: small_map(store=path)),
        ("zarr", lambda path: hamgen.load(FORMAT_1)),
        ("distributed", lambda path: small_map(client=object())),
        ("xarray", lambda path: small_map().to_xarray()),
        ("h5netcdf", lambda path: small_map().save(path / "map.nc")),
    ],
)
def test_a_missing_extra_gives_the_command(package, action, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(hamgen.HamgenError, match=rf"needs {package}.*pip install '.\[cluster\]'"):
        action(tmp_path / "new")
    assert not list(tmp_path.iterdir())
