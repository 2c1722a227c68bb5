"""Tables against SciPy's splines and closed forms, in runs, and in all that stores a system."""

import pickle
import shlex

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate
from scipy.interpolate import RectBivariateSpline, make_interp_spline

import hamgen
from hamgen import Table
from hamgen.codegen.formulas import evaluator_source
from hamgen.files.model import model_text, parse_model
from tests.support.exports import STRICT, call, library, tool

x, y, p, t = sp.symbols("x y p t")
RNG = np.random.default_rng(0)
KNOTS = {
    "even": np.linspace(-1, 2, 31),
    "geometric": np.geomspace(1e-3, 3.001, 40) - 1.001,
    "clustered": np.sort(np.r_[-1, 2, RNG.uniform(-1, 2, 20), 0.5 + RNG.uniform(0, 1e-2, 9)]),
    "three": np.array([-1, 0.2, 2]),
}
CURVES = [
    Table(knots, np.sin(3 * knots), degree=degree)
    for knots, degree in zip(KNOTS.values(), (5, 7, 3, 5), strict=True)
]
X, Y = KNOTS["even"][::2], np.geomspace(1, 4, 12) - 2
SURFACE = Table((X, Y), np.cos(X[:, None] * Y + Y), name="S")

Q = np.linspace(-3, 3, 400)
WELL = Table(Q, np.cosh(Q / 2) + 0.1 * Q**3, name="V")
TABULATED = hamgen.Hamiltonian(p**2 / 2 + WELL(x), [x], [p])
STARTS = np.array([[0.1, 0], [-0.3, 0.1], [0.5, 0], [0, 0.2], [0.2, -0.1]])


def outputs(formulas):
    """The formulas at each (x, y), which plain C and vector code must agree on."""
    system = hamgen.Map({x: x, y: y} | {f"f{i}": each for i, each in enumerate(formulas)})

    def at(points):
        states = np.pad(points, [(0, 0), (0, len(formulas))])
        plain = system.rhs(0, states)
        assert_allclose(hamgen.integrate(system, states, 1).x, plain, rtol=1e-14, atol=1e-14)
        return plain[:, 2:].T

    return at


def test_values_and_derivatives_are_those_of_scipy():
    counts = [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2)]
    formulas = [each(x).diff(x, k) for each in CURVES for k in range(3)]
    formulas += [SURFACE(x, y).diff(x, i).diff(y, j) for i, j in counts]
    xs = np.r_[RNG.uniform(-1, 2, 300), *KNOTS.values()].clip(-1, 2)
    ys = RNG.permutation(np.resize(np.r_[Y, RNG.uniform(-1, 2, 50)], len(xs)))
    wanted = [
        make_interp_spline(*each.knots, each.values, min(each.degree, len(each.values) - 1))(xs, k)
        for each in CURVES
        for k in range(3)
    ]
    fitpack = RectBivariateSpline(X, Y, SURFACE.values, kx=5, ky=5)
    wanted += [fitpack.ev(xs, ys, i, j) for i, j in counts]
    assert_allclose(outputs(formulas)(np.c_[xs, ys]), wanted, rtol=1e-7, atol=1e-7)
    found = [sp.lambdify([x, y], each)(xs, ys) for each in formulas]
    assert_allclose(found, wanted, rtol=1e-7, atol=1e-7)
    assert_allclose(found[:12:3], wanted[:12:3], atol=1e-13)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.floats(-12, 3), min_size=2, max_size=60), st.floats(-1e3, 1e3))
def test_the_guide_leads_within_reach_of_every_cell(logarithms, first):
    knots = np.unique(first + np.cumsum(10.0 ** np.array([0, 0, *logarithms])))
    guide = Table(knots, 0 * knots, degree=3).spline.axes[0].guide
    points = np.r_[knots[:-1], np.nextafter(knots[1:], -np.inf)]
    starts = guide.cells[((points + guide.offset).view(np.int64) >> guide.shift) - guide.base]
    ahead = np.searchsorted(knots, points, side="right") - 1 - starts
    assert ahead.min() >= 0 and ahead.max() < 2**guide.depth


def test_each_rule_for_the_outside():
    knots, turn = np.linspace(1, 2, 6), np.linspace(0, 2 * np.pi, 200)
    rules = ["constant", "linear", "extrapolate", -7]
    tables = [Table(knots, knots**3, outside=rule) for rule in rules]
    tables.append(Table(turn[::-1], np.sin(turn[::-1]), outside="periodic"))
    mixed = Table((knots, knots), np.outer(knots**3, knots**2), outside=["linear", "constant"])
    formulas = [each(x).diff(x, k) for each in tables for k in (0, 1)] + [mixed(x, y)]
    xs, ys = np.array([-20, 1.5, 3]), np.array([0, 5, 1.5])
    wanted = [[1, 3.375, 8], [0, 6.75, 0], [-62, 3.375, 20], [3, 6.75, 12], xs**3, 3 * xs**2]
    wanted += [[-7, 3.375, -7], [0, 6.75, 0], np.sin(xs), np.cos(xs), [-62, 13.5, 45]]
    assert_allclose(outputs(formulas)(np.c_[xs, ys]), wanted, rtol=1e-8)
    assert_allclose([sp.lambdify([x, y], f)(xs, ys) for f in formulas], wanted, rtol=1e-8)


def test_orbits_are_those_of_the_closed_form():
    def rates(t, state):
        return [state[1], -np.sinh(state[0] / 2) / 2 - 0.3 * state[0] ** 2]

    found = hamgen.integrate(TABULATED, STARTS[[0, 1, 3]], 20)
    for start, end in zip(STARTS[[0, 1, 3]], found.x, strict=True):
        wanted = integrate.solve_ivp(rates, (0, 20), start, "DOP853", rtol=1e-13, atol=1e-13).y
        assert_allclose(end, wanted[:, -1], atol=1e-7)


def test_an_orbit_at_rest_on_a_knot_is_not_troubled_by_rounding():
    knots = np.linspace(-3, 3, 401)
    system = hamgen.Hamiltonian(p**2 / 2 + Table(knots, np.cosh(knots))(x), [x], [p])
    found = hamgen.sali(system, [[0, 0], [1e-12, 0]], 200)
    assert list(found.status) == [hamgen.Status.OK] * 2 and abs(found.x).max() < 2e-12


def test_leaving_the_range_fails_that_orbit_alone():
    with pytest.warns(hamgen.AccuracyWarning, match="1 orbit FAILED"):
        found = hamgen.integrate(TABULATED, [[0, -3], [0.1, 0]], 20)
    assert list(found.status) == [hamgen.Status.FAILED, hamgen.Status.OK]
    escaped = hamgen.integrate(TABULATED, [0, -3], 20, escape="V(x) < 0.5")
    assert escaped.status == hamgen.Status.ESCAPED
    assert np.isnan(WELL([3.001, np.nan, -np.inf])).all()


def test_a_run_finds_a_narrow_pulse_in_flat_data_and_ends_on_the_last_knot():
    times = np.linspace(0, 700.7, 70_001)
    pulse = Table(times, np.exp(-(((times - 613) / 0.1) ** 2)))
    found = hamgen.integrate(hamgen.Flow({x: pulse(t)}, time=t), [0], times[-1])
    assert found.x[0] == pytest.approx(0.1 * np.sqrt(np.pi), rel=1e-7)


def test_dense_knots_bring_neither_noise_nor_longer_code():
    knots = np.linspace(-3, 3, 200_000)
    dense = Table(knots, np.cosh(knots / 2))
    system = hamgen.Hamiltonian(p**2 / 2 + dense(x), [x], [p])
    assert_allclose(dense(knots), dense.values, rtol=5e-15)
    assert_allclose(system.jac(0, STARTS)[:, 1, 0], -np.cosh(STARTS[:, 0] / 2) / 4, rtol=1e-10)
    lengths = [len(evaluator_source(each.model, "rhs")) for each in (system, TABULATED)]
    assert abs(lengths[0] - lengths[1]) < 100


def test_the_energy_shell():
    wave = Table(Q, np.sin(9 * Q) * Q**2 / 9)
    system = hamgen.Hamiltonian(wave(x) + SURFACE(x / 2, p) / 100, [x], [p])
    grid = np.linspace(-2, 3, 50_001)
    curve = wave(grid) + SURFACE(grid / 2, 0.5) / 100
    energies = np.linspace(-0.8, 1.2, 21)
    found = system.state({p: 0.5}, energy=energies, solve_for=x)[:, 0]
    for energy, root in zip(energies, found, strict=True):
        roots = grid[:-1][(curve[:-1] < energy) & (curve[1:] >= energy)]
        wanted = min(roots, key=abs, default=np.nan)
        assert root == pytest.approx(wanted, abs=1e-4, nan_ok=True)
    assert 10 < np.isfinite(found).sum() < 21


def test_pickles_and_model_files():
    edge = Table((Y, X), SURFACE.values.T, outside=["linear", 0], degree=3)
    system = hamgen.Flow({x: WELL(x).diff(x) + WELL(1) * edge(y, 2 * x), y: SURFACE(x, y).diff(y)})
    text = model_text(system)
    assert text.startswith("format = 2") and "V_d1(x)" in text
    for copy in (pickle.loads(pickle.dumps(system)), parse_model(text)):
        assert copy.model.digest == system.model.digest
        assert copy.model.tables == system.model.tables
    assert system.jacobian[1, 0] == SURFACE(x, y).diff(x, y)
    assert r"{V}^{(1)}\left(x\right)" in system._repr_latex_()


def test_other_data_under_one_name_is_another_system():
    other = Table(Q, WELL.values + 1e-15 * (Q > 0), name="V")
    assert other != WELL and other(x) != WELL(x)
    assert hamgen.Hamiltonian(p**2 / 2 + other(x), [x], [p]) != TABULATED
    with pytest.raises(hamgen.ModelError, match="give each its own"):
        model_text(hamgen.Flow({x: other(x) - WELL(x)}))


def test_a_store_keeps_the_table(tmp_path):
    pytest.importorskip("zarr")
    grid = {x: np.linspace(0, 0.3, 3), p: np.linspace(0, 0.1, 2)}
    made = hamgen.chaos_map(TABULATED, grid, t=5, store=tmp_path / "map.zarr")
    loaded = hamgen.load(tmp_path / "map.zarr")
    assert loaded.system == TABULATED
    assert_array_equal(loaded.values, made.values)


@pytest.mark.parametrize(("compiler", "lanes"), [("gcc", 8), ("zig", 4)])
def test_other_compilers_and_widths_give_the_same_bits(compiler, lanes, monkeypatch):
    system = hamgen.Map({x: CURVES[1](x) / 2, y: SURFACE(x, y)})
    starts = RNG.uniform(-1, 2, (19, 2))
    wanted = hamgen.integrate(system, starts, 3).x
    monkeypatch.setenv("CC", shlex.join(tool(compiler)))
    monkeypatch.setenv("HAMGEN_CFLAGS", shlex.join([*STRICT, "-Wno-psabi", f"-DLANES={lanes}"]))
    assert_array_equal(hamgen.integrate(system, starts, 3).x, wanted)


def test_an_export_holds_the_numbers(tmp_path):
    lib = library(TABULATED.export(tmp_path, name="model")[0], "-O1")
    wanted = hamgen.sali(TABULATED, STARTS, 5)
    assert_allclose(call(lib, STARTS, 5).x, wanted.x, atol=1e-12)
    rates, out = TABULATED.rhs(0, STARTS[1]), np.empty(2)
    TABULATED.function_pointers().rhs(0, STARTS[1].ctypes, None, out.ctypes)
    assert_array_equal(out, rates)


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (([0, 1, 1], [1, 2, 3]), {}, "at index 1; sort"),
        (([0], [1]), {}, "at least 2 knots"),
        (([0, 1], [1, np.inf]), {}, r"values\[1\] is inf"),
        (([0, np.nan], [1, 2]), {}, r"x\[1\] is nan"),
        (([0, 1e-40], [1, 2]), {}, "other units"),
        (((X, Y), SURFACE.values.T), {}, "transpose"),
        ((np.meshgrid(X, Y), SURFACE.values), {}, "not a meshgrid"),
        (((X, X, X), 1), {}, "3 arrays of knots"),
        (([0, 1], ["a", "b"]), {}, "real numbers"),
        (([0, 1], [1, 2]), {"outside": "clip"}, "expected 'fail'"),
        (([0, 1], [1, 2]), {"outside": "periodic"}, "one period after"),
        (([0, 1], [1, 2]), {"degree": 4}, "3, 5 or 7"),
        (([0, 1], [1, 2]), {"name": "sin"}, "that of a function"),
        (([0, 1], [1, 2]), {"name": "a*/b"}, "ASCII letters"),
    ],
)
def test_refusals(arguments, options, message):
    with pytest.raises(hamgen.ModelError, match=message):
        Table(*arguments, **options)


@pytest.mark.parametrize(
    ("formula", "section", "message"),
    [
        ("V(x, x)", "x = [0, 1]\nvalues = [0, 1]", "takes 1 argument"),
        ("V(x)", "x = [0, 1]", "needs x = "),
        ("V(x)", "x = [0, 1]\nvalues = [0, 1]\nz = 1", "the key 'z'"),
        ("V(x)", "x = [0, 1]\nvalues = [0]", r"in \[tables.V\].*shape"),
        ("W(x)", "x = [0, 1]\nvalues = [0, 1]", "unknown function"),
    ],
)
def test_faults_in_a_model_file(formula, section, message):
    with pytest.raises(hamgen.HamgenError, match=message):
        parse_model(f'format = 2\n[equations]\nx = "{formula}"\n[tables.V]\n{section}')


def test_a_special_constant_needs_no_new_format():
    text = model_text(hamgen.Flow({x: sp.gamma(sp.Rational(1, 3)) * x}))
    assert text.startswith("format = 1") and "gamma" not in text
