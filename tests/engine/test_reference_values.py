"""Exact checkpoints on the paper's orbits, and on saddles."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import hamgen
from tests.support import engine
from tests.support.independent import Reference
from tests.support.reference import HENON_HEILES, ORBITS, SADDLE, VALUES, system_of

each_orbit = pytest.mark.parametrize("name", ORBITS)


def checkpoints(name):
    at = ORBITS[name]["at"]
    return [float(t) for t in at], list(at.values())


@each_orbit
def test_states(name):
    times, expected = checkpoints(name)
    system, x0 = system_of(name), ORBITS[name]["x0"]
    history = hamgen.integrate(system, x0, times).x
    for t, state, point in zip(times, history, expected, strict=True):
        for found in (state, hamgen.integrate(system, x0, t).x):
            assert_allclose(found, point["state"], rtol=0, atol=point["state_tol"])


@each_orbit
@pytest.mark.parametrize("kind", ["paper_vectors", "generic_vectors"])
def test_sali(name, kind):
    times, expected = checkpoints(name)
    system, x0, vectors = system_of(name), ORBITS[name]["x0"], ORBITS[name][kind]
    history = hamgen.sali(system, x0, times, vectors=vectors).log10
    for t, log10, point in zip(times, history, expected, strict=True):
        for found in (log10, hamgen.sali(system, x0, t, vectors=vectors).log10):
            assert found == pytest.approx(point[kind]["log10_sali"], abs=point[kind]["tol"])


@each_orbit
def test_first_exponent(name):
    times, expected = checkpoints(name)
    orbit = ORBITS[name]
    result = hamgen.lyapunov(system_of(name), orbit["x0"], times, vectors=orbit["generic_vectors"])
    for found, point in zip(result.exponents[:, 0], expected, strict=True):
        point = point["generic_vectors"]
        assert found == pytest.approx(point["lce1"], abs=point["lce1_tol"])


def test_the_independent_integrator_is_itself_right():
    orbit = ORBITS["fig1_chaotic"]
    found, expected = Reference.of(HENON_HEILES).follow(orbit["x0"], 50), orbit["at"]["50"]
    assert_allclose(found.x, expected["state"], rtol=0, atol=1e-11)
    assert found.log10_sali == pytest.approx(expected["generic_vectors"]["log10_sali"], abs=1e-11)
    assert found.exponents[0] == pytest.approx(expected["generic_vectors"]["lce1"], abs=1e-12)


@pytest.mark.parametrize("method", ["auto", "DOP853"])
def test_sali_has_no_floor_on_the_saddle(method):
    times = [float(t) for t in SADDLE["at"]]
    expected = [point["log10_sali"] for point in SADDLE["at"].values()]
    vectors = SADDLE["vectors"][:2]
    found = hamgen.sali(HENON_HEILES, SADDLE["x0"], times, vectors=vectors, method=method)
    assert_allclose(found.log10, expected, rtol=0, atol=1e-6)
    assert (found.x == SADDLE["x0"]).all()


@pytest.mark.parametrize("rate", [1.0, 1e-3, 1e3])
def test_a_saddles_exponents_at_once_and_in_the_end(rate):
    system = engine.SADDLE.with_params({"a": -(rate**2)})
    along = hamgen.lyapunov(system, [0, 0], 0.25 / rate, vectors=[[1, rate], [0, 1]])
    assert_allclose(along.exponents, [rate, -rate], rtol=1e-9)
    generic = hamgen.lyapunov(system, [0, 0], 1e4 / rate)
    assert_allclose(generic.exponents, [rate, -rate], rtol=1e-3)
    settled = hamgen.lyapunov(system, [0, 0], 1e4 / rate, transient=30 / rate)
    # Each step may err by tol, and several go into each e-folding.
    assert_allclose(settled.exponents, [rate, -rate], rtol=5e-9)


def test_the_standard_map():
    expected = VALUES["standard_map"]
    system, count = hamgen.models.standard_map(K=10), expected["iterations"]
    found = engine.trace(system, expected["x0"], count, np.eye(2)).outputs
    assert_allclose(found["x"][0, 0], np.mod(expected["state_unwrapped"], 2 * np.pi), atol=1e-9)
    assert_allclose(found["tangents"][0, 0].T, expected["tangent_matrix"], rtol=1e-8)
    assert found["growth"][0, 0, 0] / count == pytest.approx(expected["lce1_from_vector_1_0"])
