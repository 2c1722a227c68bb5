"""FLI and MEGNO against closed forms and SciPy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import cumulative_simpson

import hamgen
from tests.support import indicators as cases
from tests.support.indicators import CHAOTIC, GENERIC, HENON_HEILES, ORDERED


def test_the_saddle_does_not_overflow():
    times = [0, 1, 2000]
    fli = hamgen.fli(cases.SADDLE, [0, 0], times, vectors=[[1, 1]])
    megno = hamgen.megno(cases.SADDLE, [0, 0], times, vectors=[1, 1])
    assert_allclose(fli.value, times, rtol=1e-7)
    assert_allclose(megno.value, np.divide(times, 2), rtol=1e-6)


def test_fli_remembers_its_start_while_the_vector_shrinks():
    assert hamgen.fli(cases.SADDLE, [0, 0], 5, vectors=[1, -1]).value == pytest.approx(0, abs=1e-12)


def test_megno_of_oscillators():
    assert hamgen.megno(cases.QUARTIC, [1, 0], 1e4).value == pytest.approx(2, abs=0.03)
    harmonic = hamgen.megno(cases.OSCILLATOR, [1, 0], 1e4, params={"a": [1, 9]})
    assert_allclose(harmonic.value, 0, atol=0.01)


@pytest.mark.parametrize(("start", "sign"), [(ORDERED, 1), (CHAOTIC, 1), (CHAOTIC, -1)])
def test_against_scipy(start, sign):
    s = np.linspace(0, 100, 100_001)
    growth = cases.henon_heiles_growth(start, GENERIC[0], sign * s)
    y = 2 * (growth - cumulative_simpson(growth, x=s, initial=0) / np.maximum(s, 1e-9))
    mean = cumulative_simpson(y, x=s, initial=0) / np.maximum(s, 1e-9)
    rows = [5000, 20_000, 50_000, 100_000]
    arguments = HENON_HEILES, start, 7 + sign * s[rows]
    fli = hamgen.fli(*arguments, vectors=GENERIC, t0=7)
    megno = hamgen.megno(*arguments, vectors=GENERIC, t0=7)
    # The errors are up to 7e-6, and 2.4e-5 falling to 1.3e-6. With no search for the peaks within
    # steps, FLI's would be from 1.5e-4 to 7e-3.
    assert_allclose(fli.value, np.maximum.accumulate(growth)[rows], rtol=0, atol=2e-5)
    assert (np.abs(megno.value - mean[rows]) < [6e-5, 2e-5, 8e-6, 4e-6]).all()


def test_a_map_has_the_discrete_definitions():
    n, growth = np.arange(1, 41), cases.henon_map_growth([0.1, 0.1], [1, 2], 40)
    y = 2 * np.cumsum(n * np.diff(growth)) / n
    arguments = hamgen.models.henon_map(), [0.1, 0.1], n
    fli = hamgen.fli(*arguments, vectors=[1, 2])
    assert_allclose(fli.value, np.maximum.accumulate(growth)[1:], atol=1e-6)
    assert_allclose(hamgen.megno(*arguments, vectors=[1, 2]).value, np.cumsum(y) / n, atol=1e-6)
