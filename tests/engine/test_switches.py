"""Kinks and jumps, in space and in time."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import expm

import hamgen
from hamgen import Status
from tests.support import engine
from tests.support.engine import WEDGE, line, plane
from tests.support.independent import Outcome, generic_vectors, log10_sali

WALLS = plane("(px^2 + py^2)/2 + Abs(x)^3 + a*Max(0, y)^3 + (x - y)^2*x^2 + y^2/2", a=100)
BOUNCE = line(
    "p^2/2 + Piecewise((q, q > 0), (-a*q, True)) + Piecewise((h, q > 5), (0, True))", a=1, h=0
)
SQUARE_WAVE = line("p^2/2 + (1 + sign(sin(pi*t))/2)*q^2/2")
FRICTION = hamgen.Flow({"x": "v", "v": "-x - sign(v)/10"})


def tangent_map(system, x0, t, **options):
    return engine.trace(system, x0, t, np.eye(2), **options).outputs["tangents"][0, 0].T


def test_a_continuous_force_with_kinks():
    engine.assert_matches_scipy(WALLS, [1, 0.2, 0, 0.5], 8, max_step=0.02)


def test_an_orbit_may_lie_in_a_kink():
    found = hamgen.lyapunov(WALLS, [0, 0, 0, 0], 10, vectors=[[1, 0, 0, 0], [0, 0, 1, 0]])
    assert found.status == Status.OK
    assert_allclose(found.exponents, 0, atol=1e-9)


def test_a_fractional_power_on_one_side():
    hertz = line("p^2/2 - q + Piecewise((q^(5/2), q > 0), (0, True))")
    engine.assert_matches_scipy(hertz, [-1, 0], 8, 1e-5, max_step=0.05)


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("turns", [1, 10])
def test_a_jump_of_the_force_acts_on_the_vectors(turns, direction):
    """In V = |q| the period is 4 sqrt(2E). From (1/2, 0), a neighbour lags by 4 dE a turn."""
    t = 4.0 * turns * direction
    assert_allclose(hamgen.sali(BOUNCE, [0.5, 0], t).x, [0.5, 0], atol=1e-8)
    assert_allclose(tangent_map(BOUNCE, [0.5, 0], t), [[1, 0], [t, 1]], atol=1e-6 * turns)


def test_several_jumps_against_neighbouring_orbits():
    start, t, nudge = np.array([1, 0.3, 0, 0.2]), 10, 1e-6
    vectors = generic_vectors(4) / np.linalg.norm(generic_vectors(4), axis=1, keepdims=True)
    starts = start + nudge * np.array([vectors, -vectors])
    above, below = hamgen.sali(WEDGE, starts, t, tol=1e-14).x
    moved = (above - below) / (2 * nudge)
    growth = np.log(np.linalg.norm(moved[0]))
    expected = Outcome((above[0] + below[0]) / 2, log10_sali(*moved), [growth / t])
    engine.assert_matches(WEDGE, start, t, expected, 1e-6)


def test_a_fixed_step_refuses_to_carry_vectors_across_a_jump():
    with pytest.raises(hamgen.InputError, match=r"force may jump.*A19.*method='auto'"):
        hamgen.sali(BOUNCE, [1, 0], 10, method="A19")


@pytest.mark.parametrize("t0", [0, 1e6])
@pytest.mark.parametrize("start", [[1, 0], [0, 0]], ids=["moving", "at rest"])
def test_square_wave_driving(start, t0):
    stiff, soft = (expm([[0, 1], [-k, 0]]) for k in (1.5, 0.5))
    expected = np.linalg.matrix_power(soft @ stiff, 15)
    assert_allclose(tangent_map(SQUARE_WAVE, start, t0 + 30, t0=t0), expected, atol=1e-7)
    history = hamgen.sali(SQUARE_WAVE, start, t0 + np.arange(31), t0=t0).x
    assert_allclose(history[-1], expected @ start, atol=1e-7)


def test_dry_friction_takes_the_same_from_each_swing():
    swings = np.arange(1, 5)
    found = hamgen.sali(FRICTION, [1.05, 0], np.pi * swings).x[:, 0]
    assert_allclose(found, (-1) ** swings * (1.05 - 0.2 * swings), atol=1e-8)


@pytest.mark.parametrize(
    ("system", "start", "options", "t_end", "words"),
    [
        (FRICTION, [1.05, 0], {}, 5 * np.pi, "sticking"),
        (BOUNCE, [3, 2.5], {"params": {"h": 0.1}}, 1, "H itself jumps"),
        (WEDGE, [1, 1, 0, 0], {"params": {"b": 0}}, np.sqrt(2), "corner"),
    ],
    ids=["sticking", "step", "corner"],
)
def test_what_has_no_answer_fails_by_name(system, start, options, t_end, words):
    with pytest.warns(hamgen.AccuracyWarning, match=words):
        found = hamgen.sali(system, start, 30, **options)
    assert found.status == Status.FAILED
    assert found.t_end == pytest.approx(t_end, abs=1e-6)


@pytest.mark.parametrize(
    ("start", "b"), [([1, 0, 0, 0], 0), ([1, 1, 0, 0], 0.3), ([1, 1, 0.4, 0.4], 0.3)]
)
def test_vectors_are_undefined_on_an_orbit_that_lies_in_a_jump(start, b):
    with pytest.warns(hamgen.AccuracyWarning, match="sticking|stalling"):
        found = hamgen.sali(WEDGE, start, 10, params={"b": b})
    assert found.status == Status.FAILED
    assert found.t_end < 1e-3


def test_a_jump_that_the_formula_hides_is_never_dropped_in_silence():
    hidden, shown = line("p^2/2 + sqrt(q*sinh(q))"), line("p^2/2 + sqrt(q^2 + q^4)")
    with pytest.warns(hamgen.AccuracyWarning, match="20 orbits FAILED.*the formula hides"):
        hamgen.sali(hidden, np.linspace([0.2, 0], [2, 0], 20), 10)
    assert hamgen.sali(shown, [1, 0], 10).status == Status.OK
