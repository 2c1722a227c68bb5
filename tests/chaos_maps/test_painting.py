"""Painted maps against direct ones, and against where the orbits really cross."""

import numpy as np
import pytest

import hamgen
from hamgen import Status, models
from tests.support.maps import HENON_HEILES, SHELL, assert_same_bits, centres, plane, small_map


def test_painted_and_direct_maps_agree():
    call = {"axes": plane(150, 75), "t": 1000, "tile": None}
    painted, direct = small_map(paint=True, **call), small_map(**call)
    allowed, own = direct.status != Status.FORBIDDEN, ~painted.inherited
    assert np.mean(((painted.values > -4) == (direct.values > -4))[allowed]) >= 0.95
    assert np.mean(painted.inherited[allowed]) > 0.7 and own[~allowed].all()
    assert_same_bits(painted, direct, own)
    assert np.isin(painted.values[~own], painted.values[own]).all()


def test_painting_is_deterministic_and_can_be_saved(tmp_path):
    call = {"axes": plane(40, 20), "t": 200, "paint": True}
    painted = small_map(threads=1, **call)
    assert painted.inherited.any()
    assert_same_bits(small_map(threads=3, tile=50, **call), painted)
    for name in ("painted.zarr", "painted.nc"):
        painted.save(tmp_path / name)
        assert_same_bits(hamgen.load(tmp_path / name), painted)
    with pytest.raises(hamgen.InputError, match="paint is True there, and False here"):
        small_map(**call | {"paint": False, "store": tmp_path / "painted.zarr"})


@pytest.mark.parametrize(
    ("solve_for", "fixed", "branch", "t"),
    [("px", {"x": 0.1}, 1, 100), ("px", {"x": 0.1}, -1, -100), ("x", {"px": 0.1}, 1, 100)],
)
def test_heirs_lie_on_their_donors_sections(solve_for, fixed, branch, t):
    axes = {"energy": [0.05, 0.1], "y": centres(-0.4, 0.5, 30)[::-1], "py": centres(-0.4, 0.4, 24)}
    shell = {"solve_for": solve_for, "branch": branch}
    painted = hamgen.chaos_map(HENON_HEILES, axes, t, fixed=fixed, paint=True, **shell)
    energy, y, py = np.meshgrid(*axes.values(), indexing="ij")
    own = ~painted.inherited & (painted.status != Status.FORBIDDEN)
    starts = HENON_HEILES.state({"y": y[own], "py": py[own]} | fixed, energy=energy[own], **shell)
    ((name, level),) = fixed.items()
    crossed = hamgen.section(HENON_HEILES, starts, t, surface=f"{name} - {level}", direction=0)
    # At these energies, the sign of x or px is that of the slope of H.
    on_branch = crossed.x[:, 2 if solve_for == "px" else 0] * branch > 0
    assert painted.inherited.sum() > 200
    for cell in map(tuple, np.argwhere(painted.inherited)):
        donors = np.flatnonzero(painted.values[own] == painted.values[cell])
        assert (energy[own][donors] == energy[cell]).all()
        points = crossed.x[np.isin(crossed.orbit, donors) & on_branch][:, [1, 3]]
        assert (np.abs(points - [y[cell], py[cell]]) <= [0.9 / 60, 0.8 / 48]).all(axis=1).any()


def test_four_axes_for_three_degrees_of_freedom():
    halves = {"x": 0.130384, "px": 0.123693, "y": 0.195576, "py": 0.123693}
    axes = {name: centres(-half, half, 9) for name, half in halves.items()}
    call = {"energy": 0.00765, "solve_for": "pz"}
    painted = hamgen.chaos_map(models.three_dof(), axes, 500, paint=True, **call)
    assert painted.inherited.sum() > 500 and (painted.status != Status.PENDING).all()
    assert painted.plot().get_title(loc="left") == "$y$ = 0,  $py$ = 0"


def test_an_indicator_with_side_runs_paints_the_right_cells():
    call = {"axes": plane(40, 20), "t": 60, "paint": True}
    twins, plain = small_map(indicator="rli", **call), small_map(**call)
    assert twins.inherited.sum() > 100
    assert np.mean(twins.inherited == plain.inherited) > 0.98


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"axes": {"y": [0, 0.1]}}, r"span the section x = constant, that is \(y, py\)"),
        ({"axes": plane() | {"x": [0, 0.1]}}, "span the section"),
        ({"axes": {"y": [0, 0.1], "py": [0]}}, "two or more values on the axis py"),
        ({"axes": {"y": [0, 0.1, 0], "py": [0, 0.1]}}, "all different"),
        (dict.fromkeys(SHELL), "with an energy and solve_for"),
        ({"system": models.driven_pendulum(), "axes": {"omega": [1]}, "solve_for": "p"}, "on time"),
        ({"client": object()}, "memory only"),
    ],
)
def test_what_cannot_be_painted(changes, words):
    with pytest.raises(hamgen.InputError, match=words):
        small_map(paint=True, **changes)
