"""A run with a checkpoint survives being killed, and gives the bits of one that was not."""

import errno
import json
import os
import subprocess
import sys
import time
from contextlib import suppress

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import hamgen
from hamgen.runs.checkpoints import checkpoint, file
from hamgen.runs.execute import run_job
from tests.support.engine import KEPLER, ROOT, apocentre
from tests.support.indicators import CHAOTIC, GENERIC, HENON_HEILES, ORDERED, PAIR, RESCALED


class Crash(Exception):
    pass


@pytest.fixture
def path(tmp_path):
    return tmp_path / "runs" / "a.ckpt"


@pytest.fixture
def crashing(monkeypatch):
    """Makes a call that pauses after every burst, and dies at every fifth save until it is done."""

    def paused(kernel, job, *others):
        job.pausing = job.stages != kernel.ffi.NULL
        run_job(kernel, job, *others)

    def write(*arguments, write=file.write):
        write(*arguments)
        saves.append(arguments[0])
        if len(saves) % 5 == 0:
            raise Crash

    def call(function, *arguments, once=False, **keywords):
        for attempt in range(1 if once else 1000):
            with suppress(Crash):
                result = function(*arguments, threads=1 + attempt % 2, **keywords)
                assert attempt > 0
                return result

    saves = []
    monkeypatch.setattr("hamgen.runs.execute.run_job", paused)
    monkeypatch.setattr(file, "write", write)
    monkeypatch.setattr(os, "fsync", lambda _: None)
    return call


def assert_same(found, expected):
    names = {
        "x",
        "t_end",
        "status",
        "steps",
        "method",
        "cause",
        "energy_error",
        "vectors",
        "spectra",
    }
    for name in names & set(dir(found)) | {found._headline}:
        assert_array_equal(getattr(found, name), getattr(expected, name), name, strict=True)


def test_a_killed_command_goes_on_where_it_was(path):
    hamgen.sali(HENON_HEILES, CHAOTIC, 100)
    began = time.process_time()
    hamgen.sali(HENON_HEILES, CHAOTIC, 1e5)
    t = round(2e5 / (time.process_time() - began))  # two seconds of work
    start = ",".join(f"{x}={value}" for x, value in zip(["x", "y", "px"], CHAOTIC, strict=False))
    command = [sys.executable, "-m", "hamgen", "sali", "henon_heiles", "--at", start, "-t", str(t)]
    command += ["--checkpoint", str(path), "--json"]

    def reached():
        return np.load(path)["snapshot.elapsed"][0] if path.exists() else 0

    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.DEVNULL) as child:
        while not reached() and child.poll() is None:
            time.sleep(0.02)
        child.kill()
    assert 0 < reached() < t
    found = json.loads(subprocess.check_output(command, cwd=ROOT))
    whole = hamgen.sali(HENON_HEILES, CHAOTIC, t)
    assert (found["x"], found["log10"]) == (whole.x.tolist(), whole.log10)
    assert reached() == t
    assert os.listdir(path.parent) == [path.name]


@pytest.mark.parametrize(
    ("name", "keywords"),
    [
        ("integrate", {"method": "GaussLegendre"}),
        ("sali", {"stop": 1e-2}),
        ("lyapunov", {"transient": 30}),
        ("megno", {}),
        ("spectral_distance", {}),
    ],
)
def test_crashes_leave_no_trace_in_the_bits(name, keywords, path, crashing):
    x0 = HENON_HEILES.state({"y": [*np.linspace(-0.3, 0.5, 19), 0.9]}, energy=0.125, solve_for="px")
    function, times = getattr(hamgen, name), np.linspace(0, 200, 4)
    found = crashing(function, HENON_HEILES, x0, times, checkpoint=path, **keywords)
    whole = function(HENON_HEILES, x0, times, **keywords)
    assert_same(found, whole)
    later = crashing(found.continue_to, 500, checkpoint=path.with_name("later"))
    assert_same(later, whole.continue_to(500))


def test_orbits_that_pass_to_another_integrator_or_fail(path, crashing):
    x0, t = [apocentre(0.01), apocentre(0.99), [1, 0, 0, 0]], np.linspace(0, 7, 70)
    with pytest.warns(hamgen.AccuracyWarning, match="1 orbit FAILED"):
        whole = hamgen.sali(KEPLER, x0, t)
    assert len(set(whole.method)) > 1
    with pytest.warns(hamgen.AccuracyWarning, match="1 orbit FAILED"):
        assert_same(crashing(hamgen.sali, KEPLER, x0, t, checkpoint=path), whole)


def test_a_finished_run_is_read_and_not_run(path, monkeypatch):
    first = hamgen.analyze(HENON_HEILES, PAIR, [10, 50], checkpoint=path)
    monkeypatch.setattr("hamgen.runs.execute.run_job", None)
    again = hamgen.analyze(HENON_HEILES, PAIR.tolist(), [10.0, 50], tol=1e-9, checkpoint=str(path))
    for name in first:
        assert_same(again[name], first[name])


def test_another_release_goes_on_from_the_named_quantities(path, crashing, monkeypatch):
    arguments = hamgen.megno, HENON_HEILES, [ORDERED] * 2, [5, 900]
    crashing(*arguments, checkpoint=path, once=True)
    assert 5 < np.load(path)["snapshot.elapsed"][0] < 900
    monkeypatch.setattr(checkpoint, "generator_digest", lambda: "another")
    found, whole = crashing(*arguments, checkpoint=path), hamgen.megno(*arguments[1:])
    assert_allclose(found.x, whole.x, atol=1e-5)
    assert_allclose(found.value, whole.value, atol=1e-4)
    assert (found.x[:, 1] != whole.x[:, 1]).all()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"t": 20}, "t was 10.0 and is now 20.0"),
        ({"tol": 1e-10}, "tol was 1e-09 and is now 1e-10"),
        ({"t0": 1}, "t0 was"),
        ({"x0": PAIR[::-1]}, "x0 was"),
        ({"params": {"w": 2}}, "params was"),
        ({"system": HENON_HEILES}, "the system differs"),
        ({"stop": 1e-8}, "stop was the default"),
        ({"vectors": GENERIC}, "vectors was"),
        ({"escape": "x > 5"}, "escape was"),
        ({"method": "DOP853", "dt": 0.1}, "method was auto .* dt was"),
        ({"function": hamgen.fli}, "the function was sali and is now fli"),
    ],
)
def test_another_call_is_refused_by_name(change, words, path):
    call = {"system": RESCALED, "x0": PAIR, "t": 10, "checkpoint": path}
    hamgen.sali(**call)
    before, call = path.read_bytes(), call | change
    with pytest.raises(hamgen.InputError, match=words):
        call.pop("function", hamgen.sali)(**call)
    assert path.read_bytes() == before


def test_damage_is_never_taken_for_a_state(path):
    whole = hamgen.sali(HENON_HEILES, PAIR, 10, checkpoint=path)
    data, refused = path.read_bytes(), 0
    flipped = [data[:i] + bytes([data[i] ^ 4]) + data[i + 1 :] for i in range(0, len(data), 97)]
    for damaged in [*flipped, data[:-1], data[:500], b"my notes"]:
        path.write_bytes(damaged)
        try:
            assert_same(hamgen.sali(HENON_HEILES, PAIR, 10, checkpoint=path), whole)
        except hamgen.InputError as error:
            refused += "is damaged, or is not a checkpoint" in str(error)
        assert path.read_bytes() == damaged
    assert refused > 0.7 * len(flipped)


def test_pickled_objects_and_later_formats_are_refused(path):
    hamgen.integrate(HENON_HEILES, PAIR, 1, checkpoint=path)
    header, arrays = file.read(path)
    file.write(path, header, arrays | {"result.x": arrays["result.x"].astype(object)})
    with pytest.raises(hamgen.InputError, match="damaged"):
        hamgen.integrate(HENON_HEILES, PAIR, 1, checkpoint=path)
    file.write(path, header | {"format": 2}, arrays)
    with pytest.raises(hamgen.InputError, match="format 2"):
        hamgen.integrate(HENON_HEILES, PAIR, 1, checkpoint=path)


def test_a_bad_path_is_refused_before_the_run(tmp_path):
    (tmp_path / "file").write_text("x")
    for bad in (tmp_path, tmp_path / "file" / "a", 3, "", "a\0b"):
        with pytest.raises(hamgen.InputError, match="path"):
            hamgen.integrate(HENON_HEILES, PAIR, 1e12, checkpoint=bad)


def test_a_disk_that_fills_costs_neither_the_run_nor_the_old_file(path, monkeypatch):
    def fsync(_):
        if path.exists():
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.warns(hamgen.AccuracyWarning, match="No space left"):
        result = hamgen.sali(HENON_HEILES, PAIR, 10, checkpoint=path)
    monkeypatch.undo()
    assert os.listdir(path.parent) == [path.name]
    assert_same(hamgen.sali(HENON_HEILES, PAIR, 10, checkpoint=path), result)


def test_what_cannot_keep_one_says_so(path):
    for name, own in [
        ("rli", {}),
        ("zero_one", {"observable": "x"}),
        ("section", {"surface": "x"}),
    ]:
        with pytest.raises(hamgen.InputError, match="checkpoint"):
            getattr(hamgen, name)(HENON_HEILES, PAIR, 10, checkpoint=path, **own)
    assert not path.exists()
