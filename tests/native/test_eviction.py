"""The cache's size limit."""

import json
import os

import pytest

from hamgen.cli import main
from hamgen.errors import InputError
from hamgen.native import cache, library
from hamgen.native.eviction import size_limit
from tests.native import samples
from tests.native.samples import forget, load, works

pytestmark = samples.needs_posix


def store(name):
    return cache.store_library(cache.name_for(name), name.encode() * 10_000)


def is_there(name):
    return cache.find_library(cache.name_for(name)) is not None


def test_the_least_recently_used_go_first(monkeypatch):
    monkeypatch.setenv("HAMGEN_CACHE_SIZE", "35kB")
    for name in "abc":
        store(name)
    assert is_there("a")
    store("d")
    assert list(filter(is_there, "abcd")) == ["a", "c", "d"]
    contents = cache.describe()
    assert (contents.kernels, contents.files) == (3, 6) and contents.size <= 35_000


def test_what_is_spared(folder, monkeypatch):
    monkeypatch.setenv("HAMGEN_CACHE_SIZE", "0B")
    store("a")
    spared = [folder / "thesis.c", folder / (cache.name_for("being written") + ".part")]
    abandoned = folder / (cache.name_for("killed") + ".part")
    for path in (*spared, abandoned):
        path.write_text("text")
    os.utime(abandoned, (0, 0))
    store("b")
    assert list(filter(is_there, "ab")) == ["b"]
    assert all(path.exists() for path in spared) and not abandoned.exists()


def test_a_kernel_outlives_its_file(monkeypatch):
    monkeypatch.setenv("HAMGEN_CACHE_SIZE", "0B")
    loaded = load()
    store("a")
    assert not loaded.path.exists() and works(loaded)


def test_a_kernel_that_is_dropped_while_it_is_being_loaded(monkeypatch):
    assert samples.succeeded(samples.start(lambda: works(load())))
    monkeypatch.setenv("HAMGEN_CACHE_SIZE", "0B")
    find = cache.find_library

    def find_then_lose(stem):
        found = find(stem)
        store("a")
        assert not found[0].exists()
        return found

    monkeypatch.setattr(library.cache, "find_library", find_then_lose)
    forget()
    assert works(samples.load_cached())


def test_processes_that_evict_each_others_files(monkeypatch):
    monkeypatch.setenv("HAMGEN_CACHE_SIZE", "25kB")

    def churn():
        for name in "abcdefgh" * 20:
            found = cache.find_library(cache.name_for(name))
            assert found[1] == name.encode() * 10_000 if found else store(name)
        return True

    assert all(map(samples.succeeded, [samples.start(churn) for _ in range(3)]))
    store("z")
    assert cache.describe().size <= 25_000


@pytest.mark.parametrize(
    ("setting", "limit"),
    [("", 250e6), ("2GB", 2e9), ("1.5 g", 1.5e9), ("3MiB", 3 * 2**20), ("None", None)],
)
def test_the_command_shows_the_limit(monkeypatch, capsys, setting, limit):
    monkeypatch.setenv("HAMGEN_CACHE_SIZE", setting)
    assert main(["cache", "--json"]) == main(["cache"]) == 0
    as_json, _, line = capsys.readouterr().out.splitlines()
    assert json.loads(as_json)["limit"] == limit
    assert line.startswith(f"limit: {limit / 1e6:g} MB" if limit else "limit: none")


@pytest.mark.parametrize("setting", ["500", "-1GB", "lots", "1,5GB"])
def test_an_unclear_limit_is_refused(monkeypatch, setting):
    monkeypatch.setenv("HAMGEN_CACHE_SIZE", setting)
    with pytest.raises(InputError, match="HAMGEN_CACHE_SIZE"):
        size_limit()
