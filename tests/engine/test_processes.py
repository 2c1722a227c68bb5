"""Pools, threads, Ctrl-C, the progress bar and memory."""

import io
import multiprocessing
import select
import signal
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import hamgen
from hamgen.runs import progress
from tests.support.engine import start_python
from tests.support.reference import HENON_HEILES

BATCHES = np.random.default_rng(3).uniform(-0.25, 0.25, (4, 20, 4))
RUN = partial(hamgen.sali, HENON_HEILES, t=500, threads=2)
PREAMBLE = "import hamgen; system, start = hamgen.models.henon_heiles(), [0, -0.25, 0.42, 0]\n"
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")


@pytest.mark.parametrize("kind", ["threads", *multiprocessing.get_all_start_methods()[:2]])
def test_pools_give_the_serial_results(kind):
    expected = [RUN(batch).log10 for batch in BATCHES]
    if kind == "threads":
        pool = ThreadPoolExecutor(4)
    else:
        pool = ProcessPoolExecutor(2, multiprocessing.get_context(kind))
    with pool:
        assert_array_equal([each.log10 for each in pool.map(RUN, BATCHES)], expected)


def test_eight_processes_race_on_an_empty_cache(tmp_path):
    code = "import hamgen; print(hamgen.integrate(hamgen.Map({'x': 'x/2 + 1'}), 0, 3).x[0])"
    racers = [start_python(code, HAMGEN_CACHE_DIR=str(tmp_path / "d'été")) for _ in range(8)]
    assert [each.communicate()[0] for each in racers] == ["1.75\n"] * 8


@posix_only
def test_ctrl_c_stops_a_run_that_would_take_days_and_the_next_one_works():
    code = """
import signal
signal.signal(signal.SIGINT, signal.default_int_handler)
for starts, method in [(start, "auto"), ([start] * 100, "auto"), ([start] * 100, "DOP853")]:
    before = hamgen.sali(system, starts, 100, method=method).log10
    try:
        print("running", flush=True)
        hamgen.sali(system, starts, 1e12, method=method)
    except KeyboardInterrupt:
        same = (hamgen.sali(system, starts, 100, method=method).log10 == before).all()
        print("stopped", same, flush=True)
"""
    with start_python(PREAMBLE + code) as process:
        try:
            for _ in range(3):
                assert process.stdout.readline() == "running\n"
                time.sleep(0.2)
                process.send_signal(signal.SIGINT)
                assert select.select([process.stdout], [], [], 30)[0]
                assert process.stdout.readline() == "stopped True\n"
            assert process.wait(30) == 0
        finally:
            process.kill()


@posix_only
def test_memory_does_not_grow_with_time():
    code = """
import resource
for t in (1e3, 4e5):
    for method in ("auto", "DOP853"):
        hamgen.sali(system, [start] * 2, t, method=method)
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""
    short, long = map(int, start_python(PREAMBLE + code).communicate()[0].split())
    assert long < 1.02 * short


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("stream", "setting", "quiet_seconds", "is_shown"),
    [
        (io.StringIO, True, 1e9, True),
        (Terminal, None, 0, True),
        (Terminal, None, 1e9, False),
        (Terminal, False, 0, False),
        (io.StringIO, None, 0, False),
    ],
    ids=["asked for", "long", "short", "declined", "in a pipe"],
)
def test_when_a_bar_shows(stream, setting, quiet_seconds, is_shown, monkeypatch):
    monkeypatch.setattr(sys, "stderr", stream())
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    monkeypatch.setattr(progress, "_QUIET_SECONDS", quiet_seconds)
    monkeypatch.setattr("hamgen.native.ensemble._POLL_SECONDS", 1e-4)
    RUN(BATCHES, t=3e4, progress=setting)
    assert ("%|" in sys.stderr.getvalue()) == is_shown


def test_the_bar_moves_within_a_single_orbit(monkeypatch):
    shown = []
    monkeypatch.setattr(progress.Progress, "show", lambda _, done: shown.append(done))
    monkeypatch.setattr("hamgen.native.ensemble._POLL_SECONDS", 1e-4)
    RUN(BATCHES[0, 0], t=1e6)
    assert shown == sorted(shown)
    assert any(0.05 < done < 0.95 for done in shown)
