"""The special functions' C, against mpmath and against itself in other lanes."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.special.cases import CASES, arguments, references
from tests.special.harness import apply, build
from tests.vector.harness import FULL, bits

COUNT = 3000 if FULL else 120
NAN, INF = np.nan, np.inf
AWKWARD = [0, -0.0, 1, -1, 0.5, 2, 5e-324, 1e-300, 1e300, -1e300, 171.7, 1e5, INF, -INF, NAN]


@pytest.mark.parametrize("name", CASES)
def test_against_mpmath(name):
    rows = arguments(name, COUNT)
    values, sizes = references(name, rows)
    is_tiny, is_huge = sizes < 1e-280, sizes > 1e250
    for built in [build(4), *([build(2, fused=False)] if FULL else [])]:
        found = apply(built, name, rows)
        usual = ~(is_tiny | is_huge)
        assert usual.mean() > 0.5
        assert (abs(found[usual] - values[usual]) / sizes[usual]).max() < 1e-13
        assert (abs(found[is_tiny]) < 1e-270).all() and not (abs(found[is_huge]) < 1e240).any()


@pytest.mark.parametrize("name", CASES)
def test_a_lane_ignores_its_neighbours_whatever_they_hold(name):
    rng = np.random.default_rng(1)
    rows = arguments(name, 2000)
    spoilt = rng.random(rows.shape) < 0.15
    rows[spoilt] = rng.choice(AWKWARD, spoilt.sum())
    alone = apply(build(1), name, rows)
    for lanes in [2, 4, 8] if FULL else [4]:
        assert_array_equal(bits(apply(build(lanes), name, rows)), bits(alone))
    assert np.isnan(alone[np.isnan(rows).any(axis=1)]).all()


OUTSIDE = {
    "gamma": [[0], [-1], [-1e20], [-INF]],
    "loggamma": [[-0.5]],
    "polygamma": [[0, 0], [1, -3], [0.5, 1], [-1, 1]],
    "lowergamma": [[0.5, -1], [2, -1], [0, 1], [-2, 100]],
    "uppergamma": [[0.5, -1], [-1, -1]],
    "expint": [[1, -1], [2.5, -1e-300]],
    "besselj": [[0.5, -1], [2000, 1]],
    "bessely": [[0, -1], [-0.5, -1]],
    "besseli": [[0.5, -1]],
    "besselk": [[0, -1]],
    "elliptic_k": [[1.1]],
    "elliptic_e": [[1.1]],
    "elliptic_pi": [[1.1, 0], [0, 1.1]],
    "LambertW": [[-0.368]],
    "LambertW, -1": [[-0.368], [0.1]],
    "legendre": [[1.5, 0.3], [-1, 0.3], [1e9, 0.3]],
    "assoc_legendre": [[3, 1, 1.5], [3, 0.5, 0.3]],
    "hermite": [[0.5, 1]],
}


@pytest.mark.parametrize("name", OUTSIDE)
def test_nan_outside_the_real_domain(name):
    assert np.isnan(apply(build(4), name, OUTSIDE[name])).all()


EDGES = {
    "gamma": {(1,): 1, (5,): 24, (172,): INF, (1e300,): INF, (-200.5,): 0},
    "loggamma": {(0,): INF, (1,): 0, (2,): 0},
    "lowergamma": {(0.5, 0): 0, (3, 0): 0, (3, 1e300): 2, (3, INF): 2},
    "uppergamma": {(3, 0): 2, (0, 0): INF, (-1.5, 0): INF, (3, 1e300): 0, (-3, INF): 0},
    "expint": {(3, 0): 0.5, (1, 0): INF, (2, 1e300): 0},
    "Ei": {(0,): -INF, (1e3,): INF, (-1e3,): 0},
    "besselj": {(0, 0): 1, (2, 0): 0, (-2, 0): 0, (0.3, 0): 0, (-0.3, 0): INF},
    "bessely": {(0, 0): -INF, (-1, 0): INF, (-0.5, 0): 0, (300, 1): -INF},
    "besseli": {(0, 0): 1, (-1, 0): 0, (0, 1e300): INF, (1, -800): -INF},
    "besselk": {(0, 0): INF, (2, 1e300): 0, (300, 1): INF},
    "elliptic_k": {(0,): np.pi / 2, (1,): INF},
    "elliptic_e": {(0,): np.pi / 2, (1,): 1},
    "elliptic_pi": {(0, 0): np.pi / 2, (1, 0.5): INF, (0.5, 1): INF},
    "LambertW": {(0,): 0, (-np.exp(-1),): -1, (INF,): INF},
    "LambertW, -1": {(0,): -INF, (-np.exp(-1),): -1},
    "assoc_legendre": {(3, 0, 1): 1, (3, 1, -1): 0, (2, 3, 0.5): 0, (2, 2, 3): -24},
}


@pytest.mark.parametrize("name", EDGES)
def test_edges_of_the_domain(name):
    assert_allclose(apply(build(4), name, list(EDGES[name])), list(EDGES[name].values()), 2e-15)


@pytest.mark.parametrize("name", ["besselj", "besseli"])
def test_a_whole_order_has_a_parity(name):
    rows = np.array([[n, x] for n in (-3, -2, 0, 1, 4) for x in (0.3, 7.0)])
    mirrored = apply(build(4), name, rows * [1, -1])
    assert_array_equal(mirrored, (-1) ** rows[:, 0] * apply(build(4), name, rows))


@pytest.mark.skipif(not FULL, reason="in the full matrix")
def test_no_undefined_behaviour(capfd):
    checked = build(1, flags=("-fsanitize=undefined,float-cast-overflow",))
    for name, case in CASES.items():
        rows = np.random.default_rng(2).choice(AWKWARD, (500, len(case.draws)))
        assert_array_equal(bits(apply(checked, name, rows)), bits(apply(build(1), name, rows)))
    assert "runtime error" not in capfd.readouterr().err
