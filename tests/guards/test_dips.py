"""A variable that dips many decades below the others keeps its digits."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import solve_ivp

import hamgen
from tests.support.engine import line, plane

PREDATION = hamgen.Flow({"x": "x*(1 - y) + c", "y": "y*(x - 1)"}, params={"c": 0})
SPIRAL = hamgen.Flow({"x": "m*x - w*y", "y": "w*x + m*y", "m": "e"}, params={"w": 30, "e": 1})


def in_logarithms(start, t, influx=0):
    def rates(_, u):
        return [1 - np.exp(u[1]) + (influx and influx * np.exp(-u[0])), np.exp(u[0]) - 1]

    options = {"rtol": 1e-13, "atol": 1e-13, "max_step": 0.5}
    with np.errstate(all="ignore"):  # in steps that it rejects
        return np.exp(solve_ivp(rates, (0, t), np.log(start), "DOP853", **options).y[:, -1])


@pytest.mark.parametrize(
    ("prey", "t", "influx", "error"),
    [(40, 50, 0, 1e-8), (200, 230, 0, 1e-7), (690, 705, 0, 1e-5), (100, 200, 1e-30, 1e-7)],
    ids=["to 1e-16", "to 1e-85", "to 1e-297", "onto a tiny influx"],
)
def test_prey_that_all_but_dies_out(prey, t, influx, error):
    found = hamgen.integrate(PREDATION, [[prey, 1e-3]] * 2, t, params={"c": influx})
    assert_allclose(found.x[0], in_logarithms([prey, 1e-3], t, influx), rtol=error)


def test_an_underflow_is_doubted_only_once_it_matters():
    early = hamgen.integrate(PREDATION, [[800, 1e-3]] * 2, 50)
    assert_allclose(early.x[0], in_logarithms([800, 1e-3], 50), rtol=1e-7)
    with pytest.warns(hamgen.AccuracyWarning, match="^1 orbit had a variable underflow"):
        late = hamgen.integrate(PREDATION, [[800, 1e-3], [40, 1e-3]], 900)
    assert "underflow" in late.cause[0]
    assert_array_equal(late.x[1], hamgen.integrate(PREDATION, [[40, 1e-3]] * 2, 900).x[0])


def test_a_pair_that_turns_as_it_dips():
    """The slow passage through a Hopf bifurcation, down to 1e-196."""
    found = hamgen.integrate(SPIRAL, [[1, 0, -30]] * 2, 60).x[0]
    assert_allclose(found, [np.cos(1800), np.sin(1800), 30], atol=1e-5)
    with pytest.warns(hamgen.AccuracyWarning, match="underflow"):
        hamgen.integrate(SPIRAL, [[1, 0, -45]] * 2, 90)


def test_dying_away_for_good_is_no_cause_for_doubt():
    found = hamgen.integrate(SPIRAL, [[1, 0, -1]] * 2, 1e4, params={"w": 1, "e": 0})
    assert_array_equal(found.x[0], [0, 0, -1])


def test_a_coordinate_that_dips_as_its_momentum_soars():
    found = hamgen.integrate(line("300*cos(t)*q*p"), [1, 1], 2 * np.pi)
    assert_allclose(found.x, 1, rtol=1e-7)


@pytest.mark.parametrize("method", ["auto", "DOP853"])
def test_a_faint_fast_oscillation_sets_the_step(method):
    system = plane("(px^2 + py^2 + x^2)/2 + (30 + 10*x)^2*y^2/2")
    found = hamgen.integrate(system, [1, 1e-200, 0, 0], 5, method=method).x[1]

    def rates(t, y):
        return [y[1], -((30 + 10 * np.cos(t)) ** 2) * y[0]]

    expected = solve_ivp(rates, (0, 5), [1, 0], "DOP853", rtol=1e-12, atol=1e-12).y[0, -1]
    assert found * 1e200 == pytest.approx(expected, abs=1e-6)


def test_the_sites_ahead_of_a_wave_do_not_set_the_step():
    chain, start = hamgen.models.fput(16), np.zeros(32)
    start[16] = 0.3
    lone, spread = hamgen.integrate(chain, [start, start + 0.1], 100).steps
    assert lone < 3 * spread


def test_a_continued_run_remembers_an_underflow():
    early = hamgen.integrate(PREDATION, [[800, 1e-3]] * 2, 50)
    halfway = early.continue_to(250)
    assert halfway.continue_to(260).cause[0] == ""
    with pytest.warns(hamgen.AccuracyWarning, match="underflow"):
        halfway.continue_to(900)
