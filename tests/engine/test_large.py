"""Long chains."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

import hamgen
from hamgen.runs import kernels
from tests.support.engine import assert_matches
from tests.support.independent import TOL, Outcome, generic_vectors, log10_sali


def chain_outcome(start, t):
    """The β chain's equations, written out by hand, with two vectors."""
    n = len(start) // 2

    def rates(_, point):
        q, p = point.reshape(3, 2, n).transpose(1, 0, 2)
        stretch = np.diff(np.pad(q, [(0, 0), (1, 1)]))
        tension = [stretch[0] + stretch[0] ** 3, *(1 + 3 * stretch[0] ** 2) * stretch[1:]]
        return np.hstack([p, np.diff(tension)]).ravel()

    vectors = generic_vectors(2 * n) / np.linalg.norm(generic_vectors(2 * n)[0])
    solution = solve_ivp(rates, (0, t), np.append(start, vectors), "DOP853", rtol=TOL, atol=1e-15)
    x, first, second = solution.y[:, -1].reshape(3, -1)
    return Outcome(x, log10_sali(first, second), [np.log(np.linalg.norm(first)) / t])


def hot_start(n):
    return np.random.default_rng(n).uniform(-0.7, 0.7, 2 * n)


def test_256_particles():
    start = hot_start(256)
    assert_matches(hamgen.models.fput(256), start, 10, chain_outcome(start, 10), 1e-7)


def test_all_128_exponents_of_64_particles_pair_up():
    exponents = hamgen.lyapunov(hamgen.models.fput(64), hot_start(64), 600, transient=200).exponents
    assert exponents.shape == (128,)
    assert exponents[0] > 0.05
    assert exponents.sum() == pytest.approx(0, abs=1e-9)
    assert_allclose(exponents, -exponents[::-1], atol=0.012)


def test_the_code_grows_with_the_chain_and_not_with_the_vectors(monkeypatch):
    sizes = {}

    def measure(key, source, *_):
        raise StopIteration(len(source()))

    monkeypatch.setattr(kernels.library, "load", measure)
    for n, k in [(16, 20), (32, 20), (64, 20), (32, 64)]:
        with pytest.raises(StopIteration) as caught:
            hamgen.lyapunov(hamgen.models.fput(n), hot_start(n), 1, k=k)
        sizes[n, k] = caught.value.value
    assert sizes[32, 64] == sizes[32, 20]
    assert sizes[64, 20] - sizes[32, 20] < 2.3 * (sizes[32, 20] - sizes[16, 20])
