"""Maps that run only where verdicts differ, against maps that run every cell."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from scipy import ndimage

import hamgen
from hamgen import Status
from hamgen.chaos_maps.refining import NO_VERDICT, donors
from hamgen.cli import main
from hamgen.indicators import fli
from tests.support.maps import assert_same_bits, plane, small_map

AXES = plane(150, 75)


@pytest.fixture(scope="module")
def pair():
    return [small_map(axes=AXES, t=1000, tile=None, refine=each) for each in (False, True)]


def test_the_verdicts_are_those_of_the_direct_map(pair):
    direct, refined = pair
    is_allowed = direct.status != Status.FORBIDDEN
    assert_array_equal(refined.status != Status.FORBIDDEN, is_allowed)
    # On this coarse grid both are about 0.99, and vary with round-off. The benchmark has the fine.
    for bound in (-8, -4):
        assert ((direct.values > bound) == (refined.values > bound))[is_allowed].mean() > 0.985
    assert refined.inherited[is_allowed].mean() > 0.35  # more on a finer grid
    assert not refined.inherited[~is_allowed].any()
    assert refined.fractions() == pytest.approx(direct.fractions(), abs=0.015)


def test_cells_that_were_run_have_their_own_bits(pair):
    direct, refined = pair
    was_run = ~refined.inherited
    assert_same_bits(direct, refined, was_run)
    assert np.isin(refined.values[refined.inherited], refined.values[was_run]).all()


def test_it_is_saved_and_pickled(pair, tmp_path):
    pytest.importorskip("zarr")
    direct, refined = pair
    assert_same_bits(pickle.loads(pickle.dumps(refined)), refined)
    for name in ("map.zarr", "map.nc"):
        refined.save(tmp_path / name)
        assert_same_bits(hamgen.load(tmp_path / name), refined)
    assert refined.to_xarray().attrs["hamgen_format_version"] == 2
    with pytest.raises(hamgen.InputError, match="refine is True there"):
        direct.save(tmp_path / "map.zarr")


def test_neither_threads_nor_the_order_of_an_axis_matter():
    axes, order = plane(40, 20), np.random.default_rng(0).permutation(40)
    first = small_map(axes=axes, t=300, refine=True, threads=1)
    assert first.inherited.any()
    other = small_map(axes=axes | {"y": axes["y"][order]}, t=300, refine=True, threads=3)
    assert_array_equal(other.values, first.values[order])


def drawn(truth):
    """The verdicts that refining gives a known picture, and which cells it ran."""
    asked = np.zeros(truth.size, int)

    def run(cells):
        np.add.at(asked, cells, 1)
        return truth.flat[cells]

    found = donors([np.arange(n) for n in truth.shape], truth != NO_VERDICT, run)
    assert asked.max() <= 1
    assert_array_equal(asked == 1, (found == np.arange(truth.size)) & (truth.ravel() >= 0))
    assert (asked[found] == 1)[truth.ravel() >= 0].all()
    return truth.flat[found].reshape(truth.shape), asked.reshape(truth.shape) == 1


def test_a_filament_one_cell_wide_is_followed_from_where_it_is_met():
    i, j = np.indices((201, 150))
    truth = ((i - 100) ** 2 + (j - 70) ** 2 < 900) | (j == np.rint(70 + 60 * np.sin(i / 70)))
    found, was_run = drawn(truth.astype(int))
    assert_array_equal(found, truth)
    assert was_run.mean() < 0.15


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.lists(st.integers(16, 45), min_size=1, max_size=3), st.integers(0, 10**6))
def test_a_cell_that_was_not_run_agrees_with_all_its_neighbours(shape, seed):
    field = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=shape), 4)
    truth = np.searchsorted(np.quantile(field, [0.1, 0.5, 0.9]), field) + NO_VERDICT
    found, was_run = drawn(truth)
    is_mixed = ndimage.maximum_filter(found, 3) != ndimage.minimum_filter(found, 3)
    assert was_run[is_mixed & (truth != NO_VERDICT)].all()
    assert_array_equal(found == NO_VERDICT, truth == NO_VERDICT)


def test_escapes_failures_and_own_starts():
    """x -> a x, which fails at once for a < 0, and escapes within 20 iterations for a > 1.26."""
    system = hamgen.Map({"x": "sqrt(a)^2*x + 0*log(a)", "y": "y*sqrt(a)"}, params={"a": 1})
    axes = {"u": np.linspace(-1, 3, 90), "x": [1, 1e-30]}
    call = {"fixed": {"a": "u"}, "escape": "x > 100"}
    with pytest.warns(hamgen.AccuracyWarning, match="46 orbits FAILED"):
        direct = hamgen.chaos_map(system, axes, 20, **call)
    with pytest.warns(hamgen.AccuracyWarning, match="46 orbits FAILED"):
        refined = hamgen.chaos_map(system, axes, 20, refine=True, **call)
    assert_array_equal(refined.status, direct.status)
    assert refined.inherited[refined.status == Status.ESCAPED].mean() > 0.5
    assert not refined.inherited[refined.status == Status.FAILED].any()


def test_an_indicator_with_verdicts_plugs_in(monkeypatch):
    def measurement(run, *, vectors=None):
        plain = original.measurement(run)

        def read(trace):
            result = plain.read(trace)
            return replace(result, value=(result.value > 12).astype(int))

        return plain._replace(read=read)

    original = fli.INDICATOR
    verdicts = replace(original, function=measurement, verdicts=("ordered", "chaotic"))
    monkeypatch.setattr(fli, "INDICATOR", verdicts)
    call = {"axes": plane(64, 32), "t": 500, "indicator": "fli"}
    direct, refined = small_map(**call), small_map(refine=True, **call)
    is_allowed = direct.status == Status.OK
    assert refined.inherited.any()
    assert (direct.values == refined.values)[is_allowed].mean() > 0.98
    chaotic = direct.values[is_allowed].mean()
    expected = {"ordered": 1 - chaotic, "chaotic": chaotic, "escaped": 0, "failed": 0, "pending": 0}
    assert direct.fractions() == pytest.approx(expected)


def test_the_command(capsys):
    words = "map henon_heiles --axis y=0.1:0.3:40 --energy 1/8 --solve-for px -t 50 --refine --json"
    assert main(words.split()) == 0
    assert '"inherited": [false, true, true, true, false' in capsys.readouterr().out


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"indicator": "megno"}, "no classes to count or to refine"),
        ({"paint": True}, "keep one"),
        ({"refine": 2}, "True or False"),
        ({"client": object()}, "refine=True runs in memory only"),
    ],
)
def test_bad_input(changes, words):
    with pytest.raises(hamgen.InputError, match=words):
        small_map(**{"refine": True} | changes)
