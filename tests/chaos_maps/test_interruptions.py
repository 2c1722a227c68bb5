"""Real processes that are killed, interrupted, doubled or out of space."""

import multiprocessing
import os
import random
import signal
import sys
import time

import numpy as np
import pytest

import hamgen
from hamgen import Status
from tests.support.maps import assert_same_bits, long_map, snapshot, wait_until

pytest.importorskip("zarr")
resource = pytest.importorskip("resource")


@pytest.fixture(scope="module")
def whole():
    return long_map()


@pytest.fixture
def start():
    """Starts processes, from one that has done the imports, and leaves none behind."""
    context, started = multiprocessing.get_context("forkserver"), []
    context.set_forkserver_preload(["hamgen", "zarr"])

    def start(target, **keywords):
        started.append(context.Process(target=target, kwargs=keywords))
        started[-1].start()
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.join()


def tiles_done(store):
    return sum(path.name.isdigit() for path in store.glob("tiles/done/c/*"))


def assert_partly_done(store, whole):
    partial = hamgen.load(store)
    done = partial.status != Status.PENDING
    assert done.any() and not done.all() and np.isnan(partial.values[~done]).all()
    assert_same_bits(partial, whole, done)


@pytest.mark.parametrize("ending", ["SIGKILL", "SIGINT"])
def test_a_run_that_is_ended_at_random_moments_resumes(whole, start, tmp_path, ending):
    store, chance, kept = tmp_path / "map", random.Random(0), {}
    for _ in range(4 if ending == "SIGKILL" else 2):
        done = tiles_done(store)
        process = start(long_map, store=store, threads=1)
        wait_until(lambda done=done: tiles_done(store) > done)
        time.sleep(chance.uniform(0, 0.02))
        os.kill(process.pid, getattr(signal, ending))
        process.join()
        assert process.exitcode != 0
        assert_partly_done(store, whole)
        flags = {name: it for name, it in snapshot(store / "tiles").items() if name[-1].isdigit()}
        assert kept.items() < flags.items()
        kept = flags
    assert_same_bits(long_map(store=store), whole)
    assert_same_bits(hamgen.load(store), whole)
    assert kept.items() < snapshot(store / "tiles").items()


def test_two_runs_at_once_on_one_store(whole, start, tmp_path):
    processes = [start(long_map, store=tmp_path / "map", threads=1) for _ in range(2)]
    for process in processes:
        process.join()
        assert process.exitcode == 0
    assert_same_bits(hamgen.load(tmp_path / "map"), whole)
    assert [path.name for path in tmp_path.iterdir()] == ["map"]


@pytest.fixture
def fill_the_disk():
    """No file can then grow past a size, so that the system refuses writes part of the way."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)

    def refused(action, size):
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
        try:
            action()
        except hamgen.InputError as error:
            return str(error)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)

    return refused


@pytest.mark.skipif(sys.platform != "linux", reason="the limit on files was tried on Linux only")
def test_a_full_disk_gives_an_error_and_loses_nothing(whole, tmp_path, fill_the_disk):
    store = tmp_path / "map"
    for path in (store, tmp_path, tmp_path / "map.nc"):
        assert "Free some space" in fill_the_disk(lambda path=path: whole.save(path), 3000)
        assert not list(tmp_path.iterdir())
    whole.save(store)
    for number in range(5, 40):
        (store / f"tiles/done/c/{number}").unlink()
    assert "Free some space" in fill_the_disk(lambda: long_map(store=store), 100)
    assert_partly_done(store, whole)
    assert_same_bits(long_map(store=store), whole)
