"""The disk cache under damage, and in places that cannot be written."""

import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from hamgen.errors import CompileError
from hamgen.native import cache
from tests.native import samples
from tests.native.samples import forget, load, load_cached, works

pytestmark = samples.needs_posix

DAMAGE = {
    "truncated": lambda path: os.truncate(path, path.stat().st_size // 2),
    "emptied": lambda path: path.write_bytes(b""),
    "zeroed": lambda path: path.write_bytes(path.read_bytes()[:-20] + b"\xff" + bytes(19)),
    "deleted": Path.unlink,
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_rebuilt(folder, damage):
    # In other processes: damaging a library that is loaded here would end the test run.
    forget()
    assert samples.succeeded(samples.start(lambda: works(load())))
    for suffix in (".so", ".ref", ".ffi"):
        (path,) = folder.glob("*" + suffix)
        whole = path.read_bytes()
        DAMAGE[damage](path)
        assert samples.succeeded(samples.start(lambda: works(load())))
        assert path.read_bytes() == whole


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=40)
@given(key=st.text(), data=st.binary(), place=st.integers(0), flip=st.integers(1, 255))
def test_any_changed_byte_is_noticed(folder, key, data, place, flip):
    name = cache.name_for(key) + ".ref"
    cache.write_record(name, data)
    assert cache.read_record(name) == data
    stored = bytearray((folder / name).read_bytes())
    stored[place % len(stored)] ^= flip
    (folder / name).write_bytes(stored)
    assert cache.read_record(name) is None


def test_the_default_folder_is_under_home(monkeypatch, tmp_path):
    monkeypatch.delenv("HAMGEN_CACHE_DIR")
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    assert cache.describe().folder.is_relative_to(tmp_path / "home")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "xdg"))
    assert cache.describe().folder == tmp_path / "xdg" / "hamgen"


def test_an_unwritable_cache_falls_back_to_a_private_folder(folder):
    folder.write_text("A file in the way stops root too.")
    private = load().path.parent
    assert private.parent == Path(os.environ["TMPDIR"])
    assert private.stat().st_mode & 0o777 == 0o700
    forget()
    assert works(load_cached())
    assert cache.describe()[:2] == (private, 1)
    assert cache.clear().kernels == 1


def test_a_fallback_that_others_can_write_to_is_not_used(folder):
    folder.touch()
    opened = load().path.parent
    opened.chmod(0o777)
    forget()
    assert load().path.parent != opened


def test_clear_deletes_only_its_own_files(folder):
    loaded = load()
    with pytest.raises(CompileError):
        load("not C")
    (folder / (cache.name_for("killed while writing") + ".part")).write_bytes(b"half")
    own = list(folder.iterdir())
    expected = (folder, 1, len(own), sum(path.stat().st_size for path in own))
    others = {folder / name for name in ("thesis.c", "hamgen-notes.log", "0" * 32 + ".so")}
    for path in others:
        path.write_text("mine")
    assert cache.describe() == expected
    assert str(folder) in str(cache.describe())
    assert cache.clear() == expected
    assert set(folder.iterdir()) == others
    assert works(loaded)


def test_looking_at_an_empty_cache_makes_nothing(folder):
    assert cache.describe() == cache.clear() == (folder, 0, 0, 0)
    assert not folder.exists()
