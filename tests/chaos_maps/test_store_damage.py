"""Whatever happens to a store's files, no wrong number is read, and the same call mends it."""

import shutil

import numpy as np
import pytest

import hamgen
from hamgen import Status
from tests.support.maps import assert_same_bits, small_map, snapshot

pytest.importorskip("zarr")


@pytest.fixture(scope="module")
def whole():
    return small_map()


@pytest.fixture
def store(whole, tmp_path):
    whole.save(tmp_path / "map")
    return tmp_path / "map"


def flip_a_bit(path):
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 1
    path.write_bytes(data)


def take_another_tiles(path):
    shutil.copy(path.parents[1] / "3" / "0", path)


DAMAGE = {
    "deleted": lambda path: path.unlink(),
    "emptied": lambda path: path.write_bytes(b""),
    "cut": lambda path: path.write_bytes(path.read_bytes()[:-3]),
    "flipped": flip_a_bit,
}


@pytest.mark.parametrize(
    ("file", "damage"),
    [
        *((file, each) for file in ("values/c/1/0", "status/c/6/0") for each in DAMAGE.values()),
        ("values/c/1/0", take_another_tiles),
        ("t_end/c/6/0", flip_a_bit),
        ("tiles/done/c/1", flip_a_bit),
    ],
)
def test_a_damaged_tile_is_pending_and_is_computed_again(whole, store, file, damage):
    damage(store / file)
    tile = int(file.split("/c/")[1][0])
    lost = np.arange(13) // 2 == tile
    before = snapshot(store)
    with pytest.warns(hamgen.AccuracyWarning, match="damaged or missing"):
        partial = hamgen.load(store)
    assert snapshot(store) == before
    assert (partial.status[lost] == Status.PENDING).all() and np.isnan(partial.values[lost]).all()
    assert_same_bits(partial, whole, ~lost)
    assert_same_bits(small_map(store=store), whole)
    assert_same_bits(hamgen.load(store), whole)
    changed = {name for name, state in snapshot(store).items() if before.get(name) != state}
    assert {name.split("/c/")[1][0] for name in changed} == {str(tile)}


def test_a_tile_without_its_flag_is_unfinished(whole, store, tmp_path):
    (store / "tiles/done/c/3").unlink()
    partial = hamgen.load(store)
    assert np.flatnonzero((partial.status == Status.PENDING).all(axis=1)).tolist() == [6, 7]
    allowed = np.count_nonzero(partial.status != Status.FORBIDDEN)
    assert partial.fractions()["pending"] == 14 / allowed
    for name in ("copy", "copy.nc"):
        partial.save(tmp_path / name)
        assert_same_bits(hamgen.load(tmp_path / name), partial)
    assert_same_bits(small_map(store=tmp_path / "copy"), whole)


def test_tiles_of_another_map_are_not_taken(whole, store, tmp_path):
    small_map(t=51, store=tmp_path / "other")
    for name in ("values", "status", "t_end", "energy_error", "tiles"):
        shutil.copytree(tmp_path / "other" / name, store / name, dirs_exist_ok=True)
    with pytest.warns(hamgen.AccuracyWarning, match="damaged"):
        assert (hamgen.load(store).status == Status.PENDING).all()


@pytest.mark.parametrize("file", ["y/c/0", "values/zarr.json", "tiles/done/zarr.json"])
@pytest.mark.parametrize("damage", ["deleted", "cut"])
def test_damaged_axes_and_layouts_are_refused_and_mended(whole, store, file, damage):
    tile = snapshot(store)["values/c/0/0"]
    DAMAGE[damage](store / file)
    with pytest.raises(hamgen.InputError, match=r"is damaged .* mends it"):
        hamgen.load(store)
    small_map(store=store)
    assert_same_bits(hamgen.load(store), whole)
    assert snapshot(store)["values/c/0/0"] == tile


@pytest.mark.parametrize("damage", ["deleted", "emptied", "cut"])
def test_a_damaged_root_is_refused(store, damage):
    DAMAGE[damage](store / "zarr.json")
    before = snapshot(store)
    for action in (hamgen.load, lambda path: small_map(store=path)):
        with pytest.raises(hamgen.InputError, match="not a map that hamgen wrote"):
            action(store)
    assert snapshot(store) == before


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_metadata_that_an_editor_or_git_has_saved_again(whole, store, encoding):
    for path in store.rglob("zarr.json"):
        path.write_text(path.read_text(), encoding, newline="\r\n")
    assert_same_bits(hamgen.load(store), whole)


@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
def test_a_damaged_netcdf_file_is_refused(whole, tmp_path):
    path = tmp_path / "map.nc"
    whole.save(path)
    data, cell = path.read_bytes(), whole.values[6, 0].tobytes()
    # HDF5 loops for ever over a heap of zeros.
    heap = data.index(b"GCOL") + 16
    no_heap, no_tail = data[:heap] + bytes(512) + data[heap + 512 :], data[:-2000] + bytes(2000)
    for damaged in (data[: len(data) // 2], data.replace(cell, bytes(8)), no_heap, no_tail):
        path.write_bytes(damaged)
        with pytest.raises(hamgen.InputError, match="is damaged"):
            hamgen.load(path)
