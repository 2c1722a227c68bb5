"""The deviation vectors that results hold."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import solve_ivp

import hamgen
from tests.support.indicators import GENERIC, HENON_HEILES, LOGISTIC, ORDERED, PAIR


def frames_by_scipy(start, vectors, times):
    def rates(t, state):
        moved = state[4:].reshape(-1, 4) @ HENON_HEILES.jac(t, state[:4]).T
        return [*HENON_HEILES.rhs(t, state[:4]), *moved.ravel()]

    first = [*start, *np.ravel(vectors)]
    ends = solve_ivp(rates, (0, times[-1]), first, "DOP853", times, rtol=1e-12, atol=1e-13).y[4:]
    q, r = np.linalg.qr(ends.T.reshape(len(times), -1, 4).swapaxes(1, 2))
    return (q * np.sign(np.diagonal(r, axis1=1, axis2=2))[:, None]).swapaxes(1, 2)


@pytest.mark.parametrize(
    ("name", "k"), {"sali": 2, "lyapunov": 2, "fli": 1, "rli": 1, "spectral_distance": 2}.items()
)
def test_they_are_the_gram_schmidt_frame_of_the_tangent_flow(name, k):
    times, function = [0, 7, 30], getattr(hamgen, name)
    expected = np.array([frames_by_scipy(start, GENERIC[:k], times) for start in PAIR])
    history = function(HENON_HEILES, PAIR, times, vectors=GENERIC[:k])
    assert_allclose(history.vectors, expected, atol=1e-6)
    last = function(HENON_HEILES, PAIR, 30, vectors=GENERIC[:k])
    assert_allclose(last.vectors, expected[:, -1], atol=1e-6)
    for result in (history, last):
        copy = pickle.loads(pickle.dumps(result))
        assert_array_equal(copy.vectors, result.vectors)
        assert not copy.vectors.flags.writeable


def test_each_result_of_analyze_has_its_own_and_they_are_orthonormal():
    results = hamgen.analyze(HENON_HEILES, PAIR, [500, 1000], transient=100)
    whole = results["lyapunov"].vectors
    assert_allclose(whole @ whole.swapaxes(-1, -2) - np.eye(4), 0, atol=1e-14)
    for name, k in {"sali": 2, "gali3": 3, "fli": 1, "megno": 1}.items():
        assert_allclose(results[name].vectors, whole[..., :k, :], atol=1e-14)


@pytest.mark.parametrize("t", [50, [2, 50]])
def test_orbits_that_are_lost_have_none(t):
    with pytest.warns(hamgen.AccuracyWarning):
        result = hamgen.lyapunov(LOGISTIC, [[0.3], [2], [np.nan]], t)
    assert_array_equal(np.abs(result.vectors), np.where(np.isnan(result.x), np.nan, 1)[..., None])


def test_a_large_history_keeps_only_the_last(monkeypatch):
    times = np.arange(1000.0)
    whole = hamgen.lyapunov(HENON_HEILES, ORDERED, times)
    monkeypatch.setattr("hamgen.runs.continuation._FEW_NUMBERS", 1000)
    lean = hamgen.lyapunov(HENON_HEILES, ORDERED, times)
    assert len(pickle.dumps(lean)) < 1.1 * (lean.x.nbytes + lean.exponents.nbytes + times.nbytes)
    with pytest.raises(hamgen.InputError, match="were not kept"):
        lean.vectors  # noqa: B018
    assert_array_equal(lean.continue_to(lean.t[-1]).vectors, whole.vectors[-1])
