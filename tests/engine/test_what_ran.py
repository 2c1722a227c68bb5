"""Each result says, for each orbit, what ran and what went wrong."""

import pickle

import numpy as np
import pytest

import hamgen
from tests.support.engine import OSCILLATOR, RUNAWAY


def test_method_steps_and_cause_keep_the_leading_axes():
    starts = [[[0, 0], [1, 1], [np.nan, 0]]]
    with pytest.warns(hamgen.AccuracyWarning) as caught:
        found = hamgen.integrate(RUNAWAY, starts, [1, 10], method="DOP853")
    assert found.method.tolist() == [["DOP853", "DOP853", ""]]
    assert found.steps.dtype == np.int64
    assert (found.steps > 0).tolist() == [[True, True, False]]
    assert (found.cause != "").tolist() == [[False, True, False]]
    assert str(caught[0].message) == f"1 orbit {found.cause[0, 1]}"
    again = pickle.loads(pickle.dumps(found))
    for name in ("method", "steps", "cause"):
        assert (getattr(again, name) == getattr(found, name)).all()
        assert not getattr(again, name).flags.writeable


def test_one_orbit_has_plain_values():
    found = hamgen.integrate(OSCILLATOR, [1, 0], 10, method="S6", dt=0.125)
    assert (found.method, found.steps, found.cause) == ("S6", 80, "")


def test_a_doubtful_orbit_is_ok_with_a_cause():
    with pytest.warns(hamgen.AccuracyWarning):
        found = hamgen.integrate(OSCILLATOR, [1, 0], 100, method="S6", dt=4)
    assert found.status == hamgen.Status.OK
    assert "energy" in found.cause
