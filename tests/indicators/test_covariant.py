"""Covariant Lyapunov vectors against eigenvectors, the flow itself, and a plain NumPy code."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import hamgen
from hamgen import Status

HENON, LORENZ = hamgen.models.henon_map(), hamgen.models.lorenz()
LINEAR = hamgen.Flow(
    {x: " + ".join(f"a{x}{y}*{y}" for y in "xyz") for x in "xyz"},
    params={f"a{x}{y}": 0 for x in "xyz" for y in "xyz"},
)


def assert_same_lines(found, expected, atol):
    expected = expected / np.linalg.norm(expected, axis=-1, keepdims=True)
    assert_allclose(found, expected * np.sign((found * expected).sum(-1, keepdims=True)), atol=atol)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.integers(0, 1000), st.sampled_from([1, -1]))
def test_a_linear_flow_has_its_eigenvectors(seed, sign):
    rows, rates = np.random.default_rng(seed).normal(size=(3, 3)) + 2 * np.eye(3), [1, 0.2, -2]
    matrix = rows.T @ np.diag(rates) @ np.linalg.inv(rows.T)
    params = dict(zip(LINEAR.params, matrix.ravel(), strict=True))
    times = sign * np.array([39, 40, 41, 5000])
    found = hamgen.covariant_vectors(LINEAR, [0, 0, 0], times, transient=40, params=params)
    assert np.isnan(found.vectors[0]).all()
    assert_same_lines(found.vectors[1:], rows[::sign], 1e-7)
    assert_allclose(found.exponents[-1], sign * np.array(rates[::sign]), atol=1e-7)
    units = rows[::sign] / np.linalg.norm(rows[::sign], axis=1, keepdims=True)
    assert_allclose(np.cos(found.angles[-1]), np.abs(units @ units.T), atol=1e-7)
    assert (found.t_end, found.status) == (times[-1], Status.OK)


@pytest.mark.parametrize("stride", [1, 700])
def test_the_henon_map_against_vectors_pushed_from_either_side(stride):
    times = 100 + stride * np.arange(30)
    found = hamgen.covariant_vectors(HENON, [[0, 0], [0.1, 0.1]], times, transient=60)
    orbit = hamgen.integrate(HENON, [[0, 0], [0.1, 0.1]], np.arange(times[-1] + 61)).x
    unstable = stable = np.ones((2, 30, 2, 1))
    for n in range(60):
        unstable = HENON.jac(0, orbit[:, times - 60 + n]) @ unstable
        stable = np.linalg.solve(HENON.jac(0, orbit[:, times + 59 - n]), stable)
    assert_array_equal(found.x, orbit[:, times])
    assert_same_lines(found.vectors, np.stack([unstable[..., 0], stable[..., 0]], axis=-2), 1e-9)
    assert_allclose(found.exponents.sum(axis=-1), np.log(0.3))


def test_lorenzs_second_vector_is_the_flow_and_fewer_vectors_are_the_first():
    starts, times = [[1, 1, 20], [2, 1, 20]], np.linspace(50, 250, 401)
    for k in (2, 3):
        found = hamgen.covariant_vectors(LORENZ, starts, times, k=k, transient=40, tol=1e-11)
        assert_same_lines(found.vectors[:, :, 1], LORENZ.rhs(0, found.x), 1e-6)
        assert_allclose(found.exponents[:, -1] - [0.906, 0, -14.572][:k], 0, atol=0.06)


def test_many_vectors_of_one_orbit():
    size, rates = 18, np.linspace(2, 0.3, 18)
    updates = {f"x{i}": f"{rates[i]}*x{i} + x{(i + 1) % size}/20" for i in range(size)}
    system = hamgen.Map(updates)
    values, columns = np.linalg.eig(system.jac(0, np.zeros(size)))
    found = hamgen.covariant_vectors(system, np.zeros(size), 700, transient=600)
    assert_same_lines(found.vectors, columns.T[np.argsort(-values)], 1e-9)


def test_vectors_need_a_future():
    system = hamgen.Map({"x": "x/2 + sqrt(c)", "c": "c + v"}, params={"v": 0})
    keywords = {"params": {"v": [0, 1, -1, 0]}, "escape": "c > 199.5", "transient": 50}
    x0 = [[0, 100]] * 3 + [[np.nan, 0]]
    with pytest.warns(hamgen.AccuracyWarning, match="1 orbit FAILED"):
        found = hamgen.covariant_vectors(system, x0, [50, 51, 90], **keywords)
    assert found.status.tolist() == [Status.OK, Status.ESCAPED, Status.FAILED, Status.FORBIDDEN]
    assert np.isfinite(found.vectors).all(axis=(2, 3)).sum(axis=1).tolist() == [3, 1, 0, 0]


@pytest.mark.parametrize("t", [100, range(100, 130)])
def test_it_pickles_and_plots(t):
    found = pickle.loads(
        pickle.dumps(hamgen.covariant_vectors(HENON, [[0, 0]] * 2, t, transient=50))
    )
    assert not found.vectors.flags.writeable
    drawn = found.plot().lines[0].get_ydata()
    assert_array_equal(drawn, found.angles[0, :, 0, 1] if np.ndim(t) else found.vectors[0, 0])


@pytest.mark.parametrize("transient", [0, -1, 11, 2.5, None])
def test_a_bad_transient_is_refused(transient):
    with pytest.raises(hamgen.InputError, match="transient"):
        hamgen.covariant_vectors(HENON, [0, 0], 10, transient=transient)
