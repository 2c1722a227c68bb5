"""Lyapunov exponents of maps and of a dissipative flow, against published values."""

import numpy as np
from numpy.testing import assert_allclose

import hamgen
from hamgen import models


def test_eight_iterations_of_the_standard_map():
    matrix = [[229900.0713643074, 35149.29504314055], [91511.67635451716, 13991.169702510553]]
    result = hamgen.lyapunov(models.standard_map(10), [1, 0.5], 8, vectors=np.eye(2))
    assert_allclose(result.x, np.mod([82.47935139107562, 18.051151337168314], 2 * np.pi), atol=1e-8)
    assert_allclose(result.exponents, [1.5523673410343837, -1.5523673410343837], rtol=1e-9)
    other = hamgen.lyapunov(models.standard_map(10), [1, 0.5], 8, vectors=np.eye(2)[::-1])
    assert_allclose(8 * other.exponents[0], np.log(np.linalg.norm(matrix, axis=0)[1]), rtol=1e-9)


def test_standard_map():
    first, second = hamgen.lyapunov(models.standard_map(10), [1, 0.5], 10**6).exponents
    assert 1.615 < first < 1.625
    assert_allclose(second, -first, rtol=1e-9)


def test_henon_map():
    result = hamgen.lyapunov(models.henon_map(), [0.1, 0.1], 10**6, transient=100)
    assert_allclose(result.exponents, [0.4192, -1.6232], atol=0.002)


def test_lorenz():
    result = hamgen.lyapunov(models.lorenz(), [1, 1, 1], 2e4, transient=50)
    assert_allclose(result.exponents, [0.9056, 0, -14.572], atol=0.01)
    assert_allclose(result.exponents.sum(), -41 / 3, rtol=1e-7)
