"""Maps on a Dask cluster of real processes, on loopback."""

import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import hamgen
from hamgen.chaos_maps import cluster
from hamgen.chaos_maps.storage.description import attributes_of
from tests.support.maps import assert_same_bits, long_map, small_map, wait_until

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def client():
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as workers,
        distributed.Client(workers, set_as_default=False) as client,
    ):
        yield client


def test_a_cluster_gives_the_same_bits_and_keeps_nothing(client):
    call = {"escape": "x^2 + y^2 > 0.4", "vectors": [[1, 2, 3, 4], [4, -3, 2, -1]], "t0": 0.1}
    assert_same_bits(small_map(client=client, **call), small_map(**call))
    wait_until(lambda: not client.who_has())


def test_workers_get_the_starts_as_numbers(client):
    lock = threading.Lock()  # which nothing can pickle

    def starts(u, v):
        with lock:
            return np.stack([0 * u, u * v, 0 * u, v / 4], axis=-1)

    call = {"axes": {"u": np.linspace(-0.4, 0.6, 5), "v": np.linspace(0, 1, 7)}, "tile": 4}
    for how in ({"starts": starts}, {"fixed": {"y": "u*v", "py": "v/4"}}):
        found = small_map(client=client, **call, **how)
        assert_same_bits(found, small_map(starts=starts, **call))
        np.testing.assert_array_equal(found.steps, small_map(starts=starts, **call).steps)


def test_the_workers_doubts_make_one_warning(client):
    axes = {"x": np.linspace(5, 9, 6), "a": [1.3, 1.4]}
    with pytest.warns(hamgen.AccuracyWarning, match="12 orbits FAILED") as caught:
        hamgen.chaos_map(hamgen.models.henon_map(), axes, 100, tile=2, client=client)
    assert len(caught) == 1


def test_an_error_on_a_worker_reaches_the_caller(client, monkeypatch):
    monkeypatch.setattr("hamgen.chaos_maps.storage.description.__version__", "0.0.0")
    with pytest.raises(hamgen.InputError, match="install the same version on both"):
        small_map(client=client)


def test_a_task_uses_one_thread(monkeypatch):
    found, started = small_map(), []
    start = threading.Thread.start
    monkeypatch.setattr(threading.Thread, "start", lambda it: (started.append(it), start(it)))
    arrays, _ = cluster.compute_tile(attributes_of(found._spec), list(found.axes.values()))
    assert len(started) <= 1
    np.testing.assert_array_equal(arrays["values"], found.values)


def test_a_worker_killed_in_mid_run(client, tmp_path, monkeypatch):
    whole, victim = long_map(), min(client.run(os.getpid).values())
    # The workers started in another folder, so they cannot have written to this relative path.
    monkeypatch.chdir(tmp_path)
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(long_map, client=client, store="map")
        wait_until((tmp_path / "map/tiles/done/c/2").exists)
        os.kill(victim, signal.SIGKILL)
        assert not running.done()
        assert_same_bits(running.result(), whole)
    assert_same_bits(hamgen.load(tmp_path / "map"), whole)


def test_a_client_that_closes_in_mid_run_and_is_then_refused(client, tmp_path):
    with ThreadPoolExecutor(1) as pool:
        with distributed.Client(client.scheduler.address, set_as_default=False) as closed:
            running = pool.submit(long_map, client=closed, store=tmp_path / "map")
            wait_until((tmp_path / "map/tiles/done/c/0").exists)
        with pytest.raises(hamgen.HamgenError, match="the cluster could not finish"):
            running.result(timeout=120)
    assert 0 < hamgen.load(tmp_path / "map").fractions()["pending"] < 1
    with pytest.raises(hamgen.InputError, match="the client is closed"):
        small_map(client=closed, store=tmp_path / "new")
    assert not (tmp_path / "new").exists()
