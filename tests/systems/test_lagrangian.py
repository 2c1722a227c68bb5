"""Legendre transforms, against closed forms and against the Euler-Lagrange equations in SciPy."""

import pickle

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from sympy.physics import mechanics

import hamgen
from hamgen import Hamiltonian, InputError, ModelError
from hamgen.files.model import model_text, parse_model

q, v, p = (sp.symbols(f"{letter}:8", real=True) for letter in "qvp")
x, y, z, u, w, s = *q[:3], *v[:3]
t, m, c = sp.symbols("t m c", real=True)
PARAMS = {m: 1.5, c: 2.5}


def system_of(L, n):
    return Hamiltonian.from_lagrangian(L, q[:n], v[:n], p=p[:n], params=PARAMS, time=t)


def speed(formula):
    return formula.diff(t) + sum(formula.diff(a) * b for a, b in zip(q, v, strict=True))


def pendulums(n):
    """As a user would write it: in the Cartesian velocities of the bobs."""
    L = across = down = sp.S.Zero
    for i in range(n):
        across, down = across + sp.sin(q[i]) / (i + 1), down + sp.cos(q[i]) / (i + 1)
        L += (m + i) * ((speed(across) ** 2 + speed(down) ** 2) / 2 + c * down)
    return L


def euler_lagrange(L, n, start, end):
    velocities = sp.Matrix(v[:n])
    momenta = sp.Matrix([L]).jacobian(velocities).T
    forces = sp.Matrix([L]).jacobian(q[:n]).T - momenta.applyfunc(speed)
    terms = sp.lambdify([t, q[:n] + v[:n], m, c], [momenta.jacobian(velocities), forces], cse=True)

    def rates(time, state):
        return [*state[n:], *np.linalg.solve(*terms(time, state, *PARAMS.values())).ravel()]

    return solve_ivp(rates, (0, end), start, "DOP853", rtol=1e-12, atol=1e-12).y[:, -1]


ORBITS = {
    "quadruple pendulum": (pendulums(4), 4),
    "driven relativistic charge": (
        -m * c**2 * sp.sqrt(1 - (u**2 + x**2 * w**2) / c**2) + x**2 * w / 2 + sp.sin(t + y) * x,
        2,
    ),
}
TRANSFORMS = {
    "rotating frame": (m * ((u - c * y) ** 2 + (w + c * x) ** 2) / 2 - x**2 * y, 2),
    "damped": (sp.exp(t / c) * (u**2 - x**2) / 2, 1),
    "shaken pendulum": (speed(sp.sin(x)) ** 2 + speed(sp.cos(x) + sp.cos(c * t)) ** 2, 1),
    "Bateman's pair": (u * w + c * (x * w - y * u) - x * y, 2),
    "indefinite": (x * u**2 + 2 * u * w - w * s * sp.cos(y) + s**2, 3),
    "triple pendulum": (pendulums(3), 3),
    "chain": (sum((v[i] + v[i - 1] * q[i] / 4) ** 2 for i in range(8)), 8),
    "rotating spacetime": (-m * sp.sqrt(2 - x - u**2 / (1 + x) - (w - y / 3) ** 2 - u * w), 2),
    "two particles": (m * (1 - sp.sqrt(1 - u**2)) - (1.0 - w**2) ** 0.5 + s**2 - x * y, 3),
    "fourth power": (m * u**4 + x * u, 1),
    "power of the speed": ((u**2 + w**2) ** c * (1 + x**2), 2),
    "modulus": (abs(u) ** 3, 1),
    "rapidity": (m * sp.cosh(u / c) + y * sp.exp(w) + s * sp.log(s) - x, 3),
    "masses far apart": (1e-30 * u**2 + 1e-15 * u * w + w**2, 2),
}


@pytest.mark.parametrize(("L", "n"), ORBITS.values(), ids=ORBITS)
def test_orbits_obey_the_euler_lagrange_equations(L, n):
    system, q0, v0 = system_of(L, n), np.linspace(1, 0.4, n), np.linspace(-0.3, 0.5, n)
    end = hamgen.integrate(system, [*q0, *system.momenta(q0, v0)], t=2, tol=1e-13).x
    found = [*end[:n], *system.rhs(2, end)[:n]]
    assert found == pytest.approx(euler_lagrange(L, n, [*q0, *v0], 2), abs=1e-8)


def assert_is_the_transform(L, n, point):
    momenta = [L.diff(each).xreplace(point) for each in v[:n]]
    expected = sum(a * point[b] for a, b in zip(momenta, v, strict=False)) - L.xreplace(point)
    found = system_of(L, n).H.xreplace(point | dict(zip(p, momenta, strict=False)))
    assert float(found) == pytest.approx(float(expected), rel=1e-11, abs=1e-13)


@pytest.mark.parametrize(("L", "n"), TRANSFORMS.values(), ids=TRANSFORMS)
def test_h_is_pv_minus_l(L, n):
    values = np.random.default_rng(n).uniform(0.1, 0.6, 17)
    point = {a: sp.Float(b) for a, b in (*zip([*q, *v, t], values, strict=True), *PARAMS.items())}
    assert_is_the_transform(L, n, point)
    assert_is_the_transform(L, n, point | {u: -point[u]})


@settings(max_examples=25)
@given(st.lists(st.integers(-2, 2), min_size=9, max_size=9))
def test_any_constant_mass_matrix(entries):
    masses, velocities = sp.Matrix(3, 3, entries), sp.Matrix(v[:3])
    L = velocities.dot(masses * velocities) + x * w
    if (masses + masses.T).det():
        assert_is_the_transform(L, 3, {x: 2, u: 3, w: -5, s: 7})
    else:
        with pytest.raises(ModelError, match="singular"):
            system_of(L, 3)


def test_closed_forms():
    sphere = [sp.sin(x) * sp.cos(y), sp.sin(x) * sp.sin(y), sp.cos(x)]
    found = system_of(m * sum(speed(c * each) ** 2 for each in sphere) / 2, 2).H
    assert found == p[0] ** 2 / (2 * m * c**2) + p[1] ** 2 / (2 * m * c**2 * sp.sin(x) ** 2)
    found = system_of(-m * c**2 * sp.sqrt(1 - u**2 / c**2), 1).H
    assert found == m * c**2 * sp.sqrt(1 + p[0] ** 2 / (m * c) ** 2)


def test_a_top_keeps_its_digits_near_the_vertical():
    L = m * (u**2 + (w * sp.sin(x)) ** 2) / 2 + c * (s + w * sp.cos(x)) ** 2 / 2
    point = {x: 1e-7, p[0]: 0, p[1]: 1e-7, p[2]: 0} | PARAMS
    assert system_of(L, 3).H.xreplace(point) == pytest.approx(1 / 3, rel=1e-13)


def test_an_indefinite_metric_is_regular_where_its_diagonal_vanishes():
    """Schwarzschild's in Eddington and Finkelstein's coordinates, on the horizon."""
    system = system_of(-(1 - 2 / y) * u**2 / 2 + u * w, 2)
    assert system.H.xreplace({y: 2}) == p[0] * p[1]


@pytest.mark.parametrize(
    ("L", "message"),
    [
        (u**2 + x * w, "singular.*do not fix v1;"),
        ((u + w) ** 2 - x**2, "singular.*v0, v1"),
        ((0.1 * u + 0.3 * w * sp.cos(x)) ** 2, "singular"),
        (sp.sqrt(u**2 * (1 + x**2) + w**2), "singular"),
        (sp.sqrt(u**2 * x + u**2) + w**2, "singular.*v0;"),
        (u**2 + (m - 1.5) * w**2, "singular.*change a parameter"),
        (u**2 + w**3, "no closed form.*in v1"),
        (u**2 + sp.cos(w), "no closed form"),
        (u**2 + w**4 - w**2, "no closed form"),
        ((1 + u**2 + w**2) ** 2, "no closed form"),
        (u**2 + w**2 + z, "^L holds q2"),
    ],
)
def test_refusals(L, message):
    with pytest.raises(ModelError, match=message):
        system_of(L, 2)


def test_too_many_coupled_velocities_are_refused():
    angles, rates = sp.symbols("a:14"), sp.symbols("b:14")
    L = sum(b**2 for b in rates) + sum(a * b for a, b in zip(angles, rates, strict=True)) ** 2
    with pytest.raises(ModelError, match="couples 14 velocities"):
        Hamiltonian.from_lagrangian(L, angles, rates)


@pytest.fixture(scope="module")
def charge():
    L = "m*(vx^2 + vy^2)/2 + t*x*vy - p_x*y^2"
    params = {"m": 2, "p_x": 1}
    return Hamiltonian.from_lagrangian(L, ["x", "y"], ["vx", "vy"], params=params, time="t")


def test_momenta_broadcast_and_follow_the_parameters(charge):
    assert [str(each) for each in charge.p] == ["p_x_", "p_y"]
    assert charge.momenta([3, 0], [[1, 2], [0, 1]], t=[1, 2]).tolist() == [[2, 7], [0, 8]]
    heavy = pickle.loads(pickle.dumps(charge.with_params({"m": 10})))
    assert heavy.momenta([3, 0], [1, 2], t=1).tolist() == [10, 23]
    with pytest.raises(InputError, match=r"v has shape \(3,\)"):
        charge.momenta([0, 0], [1, 2, 3])
    with pytest.raises(InputError, match="no Lagrangian"):
        hamgen.models.henon_heiles().momenta([0, 0], [1, 2])


def test_an_array_of_masses():
    masses = sp.IndexedBase("m")
    L = masses[0] * u**2 + masses[1] * w**2 - x * y
    system = Hamiltonian.from_lagrangian(L, [x, y], [u, w], params={masses: [1, 2]})
    copy = parse_model(model_text(system.with_params({masses: [3, 4]})))
    assert copy.momenta([0, 0], [1, 1]).tolist() == [6, 8]


def test_a_mass_and_a_potential_from_a_table():
    table = hamgen.Table(np.arange(8), np.arange(8) + 1)
    system = Hamiltonian.from_lagrangian(table(x) * u**2 / 2 - table(x), x, u)
    copy = parse_model(model_text(system))
    assert copy.momenta([2.5], [2]) == pytest.approx([7])
    assert copy.energy([2.5, 7]) == pytest.approx(10.5)


def test_units():
    units = pytest.importorskip("astropy.units")
    bases, params = [units.km, units.s, units.kg], {"m": 2000 * units.g}
    system = Hamiltonian.from_lagrangian("m*v^2/2", "x", "v", params=params, units=bases)
    assert system.momenta(1 * units.m, 500 * units.m / units.s) == pytest.approx([1])
    assert parse_model(model_text(system)) == system


@pytest.fixture(scope="module")
def bob():
    angle, frame = mechanics.dynamicsymbols("theta"), mechanics.ReferenceFrame("N")
    point, time = mechanics.Point("P"), mechanics.dynamicsymbols._t
    point.set_vel(frame, (c * sp.sin(angle) * frame.x - c * sp.cos(angle) * frame.y).dt(frame))
    particle = mechanics.Particle("bob", point, m)
    particle.potential_energy = -sp.cos(angle) * sp.cos(time)
    return mechanics.Lagrangian(frame, particle), angle, frame, point


def test_lagranges_method(bob):
    L, angle, *_ = bob
    system = Hamiltonian.from_lagrangian(mechanics.LagrangesMethod(L, [angle]), params=PARAMS)
    momentum = sp.Symbol("p_theta")
    expected = momentum**2 / (2 * m * c**2) - sp.cos(angle) * sp.cos(system.time)
    assert (system.H, system.variables) == (expected, (angle, momentum))
    assert system == Hamiltonian.from_lagrangian(L, angle, angle.diff(), params=PARAMS)
    assert parse_model(model_text(system)).model.digest == system.model.digest


def test_constraints_forces_and_accelerations_are_refused(bob):
    L, angle, frame, point = bob
    for keywords, message in [
        ({"hol_coneqs": [angle - 1]}, "constraints"),
        ({"nonhol_coneqs": [angle.diff()]}, "constraints"),
        ({"forcelist": [(point, -point.vel(frame))], "frame": frame}, "non-conservative"),
    ]:
        with pytest.raises(ModelError, match=message):
            Hamiltonian.from_lagrangian(mechanics.LagrangesMethod(L, [angle], **keywords))
    with pytest.raises(ModelError, match="only the first derivatives"):
        Hamiltonian.from_lagrangian(L + angle.diff().diff(), [angle], params=PARAMS)


@pytest.mark.parametrize(("L", "n"), TRANSFORMS.values(), ids=TRANSFORMS)
def test_a_model_file_gives_the_same_bits(L, n):
    system = system_of(L, n)
    text = model_text(system)
    # A file has no assumptions, and only for real symbols does SymPy put a modulus in this H.
    key = "hamiltonian" if L.has(u**4) else "lagrangian"
    assert text.startswith("format = 2") and f"\n{key} = " in text
    assert parse_model(text).model.digest == system.model.digest


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('lagrangian = "v^2"\nq = "x"', "v is missing"),
        ('lagrangian = "v^2"\nq = "x"\nv = ["v", "w"]', "q has 1 name.* v has 2"),
        ('hamiltonian = "v^2"\nq = "x"\nv = "v"', "'v' does not go with"),
    ],
)
def test_mistakes_in_a_model_file(text, message):
    with pytest.raises(InputError, match=message):
        parse_model(text)


def test_a_map_through_dask_and_a_store(charge, tmp_path):
    distributed = pytest.importorskip("distributed")
    axes, path = {"x": [0.1, 0.2], "p_y": [0.3, 0.5]}, tmp_path / "map.zarr"
    local = {"processes": False, "n_workers": 1, "dashboard_address": "127.0.0.1:0"}
    with distributed.Client(**local) as client:
        hamgen.chaos_map(charge, axes, t=3, store=path, client=client)
    loaded = hamgen.load(path)
    assert np.array_equal(loaded.values, hamgen.chaos_map(charge, axes, t=3).values)
    assert loaded.system.momenta([3, 0], [1, 2], t=1).tolist() == [2, 7]
    assert loaded.to_xarray().attrs["hamgen_format_version"] == 2
