"""States from named coordinates, and the closed form on an energy shell."""

import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import hamgen
from hamgen import Hamiltonian, InputError, models

HENON_HEILES = models.henon_heiles()


def on_shell(coords, energy=0.125, system=HENON_HEILES, solve_for="px", **keywords):
    return system.state(coords, energy=energy, solve_for=solve_for, **keywords)


def test_unnamed_variables_are_zero_and_arrays_broadcast():
    x, _, _, py = HENON_HEILES.variables
    states = HENON_HEILES.state({x: [[1], [2]], "y": np.float32([3, 4, 5]), py: 6})
    assert states.shape == (2, 3, 4)
    assert_array_equal(states[1, 2], [2, 5, 0, 6])
    assert_array_equal(models.lorenz().state({"z": 1}), [0, 0, 1])
    assert on_shell({"y": []}).shape == (0, 4)


@pytest.mark.parametrize("branch", [1, -1])
def test_a_section_of_henon_heiles(branch):
    y, py = np.linspace(-0.5, 0.7, 61)[:, None], np.linspace(0, 0.51, 40)
    square = 0.25 - py**2 - y**2 + 2 * y**3 / 3
    states = on_shell({"y": y, "py": py}, branch=branch)
    assert_array_equal(np.isnan(states), np.repeat(square[..., None] < 0, 4, axis=-1))
    assert_allclose(states[square > 0, 2], branch * np.sqrt(square[square > 0]), rtol=1e-12)


def test_no_root_is_an_error_for_one_state_only():
    with pytest.raises(InputError, match=r"no px on branch \+1 .* 0.125 at y=0.9; .*forbidden"):
        on_shell({"y": 0.9})
    assert np.isnan(on_shell({"y": [0.9]})).all()


def test_a_row_that_is_not_finite_spoils_no_other():
    y = np.ma.array([0, np.nan, np.inf, 0, 0], mask=[0, 0, 0, 1, 0])
    states = on_shell({"y": y}, energy=[0.125, 0.125, 0.125, 0.125, np.nan])
    assert_array_equal(states[0], [0, 0, 0.5, 0])
    assert np.isnan(states[1:]).all()


def test_turning_points_are_on_the_shell():
    at_rest = np.random.default_rng(0).uniform(-1, 1, (2000, 4)) * [1, 1, 0, 1]
    coords = {"x": at_rest[:, 0], "y": at_rest[:, 1], "py": at_rest[:, 3]}
    energy = HENON_HEILES.energy(at_rest)
    assert_allclose(on_shell(coords, energy), at_rest, rtol=0, atol=5e-8)
    assert np.isnan(on_shell(coords, energy - 1e-13)).all()


@pytest.mark.parametrize("branch", [1, -1])
def test_in_a_rotating_frame_the_branch_is_the_sign_of_the_velocity(branch):
    system, x = models.restricted_three_body(mu=0.1), np.linspace(-0.8, 0.8, 50)
    square = x**2 + 1.8 / abs(x + 0.1) + 0.2 / abs(x - 0.9) - 3.6
    states = on_shell({"x": x}, -1.8, system, "py", branch=branch)
    assert_array_equal(np.isnan(states[:, 0]), square < 0)
    assert_allclose((states[:, 3] - x)[square > 0], branch * np.sqrt(square[square > 0]))


def test_each_row_has_its_own_energy_time_and_parameters():
    system = Hamiltonian("p^2/(2*m) + b*p + t", "q", "p", params={"m": 9, "b": 1}, time="t")
    rng = np.random.default_rng(1)
    m, t, energy = rng.uniform(1, 2, (3000, 1)), rng.uniform(-1, 0, (3000, 2)), np.array([1, 2])
    states = on_shell({}, energy, system, "p", t=t, params={"m": m})
    assert_allclose(states[..., 1], np.sqrt(m**2 + 2 * m * (energy - t)) - m, rtol=1e-14)
    alone = on_shell({}, 2, system.with_params({"m": m[-1, 0]}), "p", t=t[-1, 1])
    assert_array_equal(alone, states[-1, 1])


@pytest.mark.parametrize(
    ("H", "energy", "branch", "root"),
    [
        ("p^2/2 + 1e9", 1e9 + 0.125, 1, 0.5),
        ("p^2/2 + 1e12*p", 1, 1, 1e-12),
        ("(p - 1e9)^2/2", 0.125, 1, 1e9 + 0.5),
        ("(p - 1e9)^2/2", 0.125, -1, 1e9 - 0.5),
        ("-p^2/2", -2, 1, -2),
        ("p^2/(2*9.1e-31)", 1.6e-19, 1, (2 * 9.1e-31 * 1.6e-19) ** 0.5),
        ("p^2/(2*6e24) - 5.3e33", -2.6e33, 1, (12e24 * 2.7e33) ** 0.5),
        ("3*p + q*p^2", 6, 1, 2),
        ("q*p^2", 0, 1, 0),
    ],
)
def test_quadratics_lose_no_digits(H, energy, branch, root):
    state = on_shell({}, energy, Hamiltonian(H, "q", "p"), "p", branch=branch)
    assert_allclose(state, [0, root], rtol=5e-16)


def test_the_error_points_to_the_other_branch():
    with pytest.raises(InputError, match=r"branch=\+1 gives p=2"):
        on_shell({}, 6, Hamiltonian("3*p + q*p^2", "q", "p"), "p", branch=-1)


@pytest.mark.parametrize(
    ("coords", "keywords", "message"),
    [
        ({"yy": 0}, {}, "'yy' is not a variable.*did you mean 'y'"),
        ([0, 0], {}, "expected a dict"),
        ({"y": "0.1"}, {}, "y is '0.1'; expected real numbers"),
        ({"y": 1j}, {}, "expected real numbers"),
        ({"y": 0, HENON_HEILES.q[1]: 1}, {}, "y is given twice"),
        ({"y": [0, 1], "py": [0, 1, 2]}, {}, r"y \(2,\), py \(3,\)"),
        ({"px": 0}, {}, "px is both given and solved for"),
        ({}, {"energy": None}, "without an energy"),
        ({}, {"solve_for": None}, "without solve_for"),
        ({}, {"solve_for": "pz"}, "'pz' is not a variable"),
        ({}, {"branch": 0}, r"expected \+1 or -1"),
        ({}, {"t": np.nan}, "finite times"),
        ({}, {"params": {"k": 1}}, "'k' is not a parameter"),
        ({}, {"system": models.lorenz()}, "a flow has no energy"),
        ({}, {"system": Hamiltonian("x", "x", "px")}, "H does not depend on px"),
        ({"y": np.zeros((10**6, 1)), "py": np.zeros(10**6)}, {}, "the limit here is"),
    ],
)
def test_bad_arguments(coords, keywords, message, monkeypatch):
    monkeypatch.setenv("CC", sys.executable)  # no compiler, so these errors must come first
    with pytest.raises(InputError, match=message):
        on_shell(coords, **keywords)


def test_a_cached_solver_derives_nothing(monkeypatch):
    on_shell({"y": 0.1})
    monkeypatch.setattr(hamgen.native.library, "_libraries", {})
    monkeypatch.setattr("hamgen.codegen.energy_shell.shell_equation", None)
    assert on_shell({}, system=models.henon_heiles())[2] == 0.5
