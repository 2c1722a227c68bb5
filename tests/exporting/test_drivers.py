"""The exported drivers give Python's bits, and refuse what Python refuses."""

import ctypes
import math
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import hamgen
from hamgen import Status
from tests.support.exports import FULL, call, drivers

READY = [name for name in hamgen.models.__all__ if name != "n_body"]  # which has no defaults
NAMES = READY if FULL else ["restricted_three_body", "standard_map"]
# The third passes close to the Earth, where equal steps give way to adaptive ones.
THREE_BODY = [[0.5, 0, 0, 1.4], [0.4, 0.1, -0.3, 1.5], [0.5, 0, 0, 0.05], [math.nan, 0, 0, 0]]


def starts(system):
    if system.name == "restricted_three_body":
        return np.array(THREE_BODY)
    return np.random.default_rng(1).uniform(-0.05, 0.05, (19, system.dim))


def assert_same(exported, result, values):
    assert exported.error == 0
    assert_array_equal(exported.values, values)
    for name in ("status", "x", "t_end", "energy_error"):
        assert_array_equal(getattr(exported, name), getattr(result, name))


@pytest.mark.parametrize("name", NAMES)
def test_the_same_bits_as_python(name):
    system, lib = drivers(name)
    x0 = starts(system)
    result = hamgen.sali(system, x0, 30)
    assert np.isfinite(result.log10[:3]).all()
    assert_same(call(lib, x0, 30), result, result.log10)
    for k in {1, system.dim}:
        result = hamgen.lyapunov(system, x0, 30, k=k, transient=4)
        assert_same(call(lib, x0, 30, k, transient=4), result, result.exponents)


def test_options_mean_what_they_do_in_python():
    system, lib = drivers("restricted_three_body")
    mu, vectors = np.array([0.01, 0.2, 0.001, 0.1]), [[3, 0, 1, 0], [1e-200, 2e-200, 0, 0]]
    shared = {"t0": 2.5, "tol": 1e-10, "stop": 1e-2, "vectors": vectors}
    result = hamgen.sali(system, THREE_BODY, -40, params={"mu": mu}, **shared)
    exported = call(lib, THREE_BODY, -40, params=mu, params_per_orbit=1, **shared)
    assert {Status.STOPPED, Status.FORBIDDEN} <= set(result.status)
    assert_same(exported, result, result.log10)


def test_a_failed_orbit_is_marked_and_spares_the_others():
    system, lib = drivers("restricted_three_body")
    x0 = [THREE_BODY[0], [-0.01215, 0, 0, 0]]
    with warnings.catch_warnings(action="ignore", category=hamgen.AccuracyWarning):
        result = hamgen.sali(system, x0, 5)
    exported = call(lib, x0, 5)
    assert_same(exported, result, result.log10)
    assert exported.status.tolist() == [Status.OK, Status.FAILED]
    assert exported.doubtful.tolist() == [0, 1]


def test_the_standard_map_has_its_known_exponent():
    _, lib = drivers("standard_map")
    exponents = call(lib, [[1, 0.5]], 1e6, 2, params=[10]).values
    assert exponents[0] == pytest.approx([1.62, -1.62], abs=0.005)


def test_threads_may_share_a_batch():
    _, lib = drivers("standard_map")
    x0 = np.random.default_rng(2).uniform(0, 6, (40, 2))
    with ThreadPoolExecutor(4) as pool:
        parts = pool.map(lambda rows: call(lib, rows, 2e4).values, np.array_split(x0, 7))
    assert_array_equal(np.concatenate(list(parts)), call(lib, x0, 2e4).values)


@pytest.mark.parametrize(
    ("arguments", "error"),
    [
        ({"k": 0}, 1),
        ({"k": 3}, 1),
        ({"params_per_orbit": 1}, 2),
        ({"t": math.nan}, 3),
        ({"t0": math.inf}, 3),
        ({"t": 2.5}, 3),
        ({"t": -1}, 3),
        ({"t": 1e17}, 3),
        ({"tol": -1e-9}, 4),
        ({"tol": 1}, 4),
        ({"tol": math.nan}, 4),
        ({"stop": -12}, 4),
        ({"k": 1, "transient": 10}, 4),
        ({"k": 1, "transient": -1}, 4),
        ({"k": 1, "transient": 0.5}, 4),
        ({"params": [math.inf]}, 5),
        ({"vectors": [[1, 3], [-2, -6]]}, 6),
        ({"vectors": [[1, 3], [0, 0]]}, 6),
        ({"vectors": [[1, math.nan], [0, 1]]}, 6),
        ({"k": 1, "vectors": [[math.inf, 1]]}, 6),
    ],
)
def test_a_bad_argument_gives_its_code_and_nothing_is_written(arguments, error):
    outputs = vars(call(drivers("standard_map")[1], [[1, 2]], **{"t": 10} | arguments))
    assert outputs.pop("error") == error
    assert all((array == -7).all() for array in outputs.values())


@pytest.mark.parametrize(("n", "error"), [(0, 0), (-1, 1), (1, 2)])
def test_null_arrays_serve_only_for_no_orbits(n, error):
    sali = drivers("standard_map")[1].model_sali
    assert sali(n, None, ctypes.c_double(10), None, None, None, None) == error
