"""A system with units= takes astropy's quantities."""

import pickle

import astropy.units as u
import numpy as np
import pytest
from astropy.constants import G
from astropy.table import MaskedColumn

import hamgen
from hamgen.files.model import model_text, parse_model

KMS = 1.022712165045695e-3  # in kpc/Myr
H = "(px^2 + py^2)/2 - omega*(x*py - y*px) - G*M/sqrt(x^2 + y^2 + b^2)"
PARAMS = {"omega": 10 * u.km / u.s / u.kpc, "G": G, "M": 1e11 * u.Msun, "b": 2.0}


def galaxy(units, params=PARAMS):
    return hamgen.Hamiltonian(H, ["x", "y"], ["px", "py"], params=params, units=units)


SYSTEM = galaxy([u.kpc, u.Myr, u.Msun])
START = [8000 * u.pc, 0, 10 * u.km / u.s, 200 * u.km / u.s]
PLAIN = [8, 0, 10 * KMS, 200 * KMS]


def test_defaults_are_converted():
    assert list(SYSTEM.params.values()) == pytest.approx([10 * KMS, 4.498502e-12, 1e11, 2], 1e-6, 0)
    assert SYSTEM.units == (u.kpc, u.Myr, u.Msun)
    assert hamgen.models.henon_heiles().units is None


def test_states_and_energies():
    assert SYSTEM.rhs(1 * u.Gyr, [START, PLAIN]) == pytest.approx(SYSTEM.rhs(0, [PLAIN] * 2))
    energy = SYSTEM.energy(START) / KMS**2 * (u.km / u.s) ** 2
    coords = {"x": [8000, 8000] * u.pc, "px": 10 * u.km / u.s}
    states = SYSTEM.state(coords, energy=energy, solve_for="py", params={"M": 1e11 * u.Msun})
    assert states == pytest.approx(np.array([PLAIN] * 2))


def test_a_run():
    given = hamgen.integrate(SYSTEM, START, t=[0.1, 0.2] * u.Gyr, params={"b": 1500 * u.pc})
    plain = hamgen.integrate(SYSTEM, PLAIN, t=[100, 200], params={"b": 1.5})
    assert given.t.tolist() == [100, 200]
    assert given.x == pytest.approx(plain.x, rel=1e-7)


@pytest.mark.parametrize(
    ("indicator", "keyword", "attribute"),
    [
        ("integrate", "t0", "x"),
        ("integrate", "dt", "x"),
        ("lyapunov", "transient", "exponents"),
        ("spectral_distance", "interval", "interval"),
    ],
)
def test_every_time_is_converted(indicator, keyword, attribute):
    run = getattr(hamgen, indicator)
    given, plain = (run(SYSTEM, PLAIN, t=300, **{keyword: each}) for each in (0.002 * u.Gyr, 2))
    assert getattr(given, attribute) == pytest.approx(getattr(plain, attribute), rel=1e-12, abs=0)


def test_a_maps_own_keywords():
    call = {"t": 300, "indicator": "lyapunov", "fixed": {"x": 8}}
    given, plain = (
        hamgen.chaos_map(SYSTEM, {"py": [0.2]}, transient=each, **call)
        for each in (0.1 * u.Gyr, 100)
    )
    assert given.values == pytest.approx(plain.values, rel=1e-9, abs=0)


def test_angles_become_radians():
    turned = SYSTEM.with_params({"omega": 180 * u.deg / u.Gyr})
    assert next(iter(turned.params.values())) == pytest.approx(np.pi / 1000)
    pendulum = hamgen.Hamiltonian("p^2/2 - cos(q)", "q", "p", units=["s"])
    state = pendulum.state({"q": 90 * u.deg, "p": 1 * u.cycle / u.min})
    assert state == pytest.approx([np.pi / 2, np.pi / 30])


def test_masked_entries_stay_missing():
    x = MaskedColumn([1000.0, 2000.0], mask=[False, True], unit="pc")
    assert SYSTEM.state({"x": x})[:, 0] == pytest.approx([1, np.nan], nan_ok=True)


@pytest.mark.parametrize(
    "units",
    [
        [u.kpc, u.km / u.s, u.Msun],
        [8.122123456789 * u.kpc, 220 * u.km / u.s, u.kg, u.rad],
        ["au", "yr", u.def_unit("lump", 3 * u.kg)],
    ],
)
def test_any_independent_base_gives_the_same_physics(units):
    system = galaxy(units, PARAMS | {"b": 2 * u.kpc})
    assert system == pickle.loads(pickle.dumps(system)) == parse_model(model_text(system))
    energy = system.energy(START) * u.Unit(system.model.units.like(u.J / u.kg))
    assert energy.to_value(u.kpc**2 / u.Myr**2) == pytest.approx(SYSTEM.energy(PLAIN), rel=1e-13)


WRONG = {
    "t has": lambda: hamgen.integrate(SYSTEM, PLAIN, t=1 * u.kpc),
    "px in x0": lambda: hamgen.integrate(SYSTEM, PLAIN * u.kpc, t=1),
    "y in x0": lambda: hamgen.integrate(SYSTEM, [PLAIN, [8, 1 * u.deg, 0, 0]], t=1),
    "variable x": lambda: SYSTEM.state({"x": 1 * u.km / u.s}),
    "variable py": lambda: SYSTEM.state({"py": 1 * u.kg * u.km / u.s}),
    "energy": lambda: SYSTEM.state(energy=-1 * u.erg, solve_for="px"),
    "parameter M": lambda: SYSTEM.with_params({"M": 1 * u.kpc}),
    "parameter omega": lambda: hamgen.sali(SYSTEM, PLAIN, t=1, params={"omega": 1 * u.km / u.s}),
    "cannot be made of": lambda: SYSTEM.with_params({"b": 1 * u.K}),
    "linear unit": lambda: SYSTEM.with_params({"M": u.Dex(11, u.dex(u.Msun))}),
}


@pytest.mark.parametrize("name", WRONG)
def test_a_wrong_dimension_is_refused(name):
    with pytest.raises(hamgen.InputError, match=name):
        WRONG[name]()


@pytest.mark.parametrize(
    ("units", "message"),
    [
        (u.kpc, "expected a list"),
        ([u.kpc, u.Msun], "no unit of time"),
        ([u.kpc, u.Myr, u.km / u.s], "already fix"),
        ([u.kpc, u.Myr, u.deg], "radians"),
        ([u.kpc, u.Myr], "cannot be made of"),
        (["kpc", "eon"], "no unit that astropy knows"),
        (["kpc", "10**999999999 s"], "no unit that astropy knows"),
        ([u.kpc, 3], "expected astropy units"),
    ],
)
def test_bad_base_units(units, message):
    with pytest.raises(hamgen.ModelError, match=message):
        galaxy(units)


def test_units_are_part_of_the_system():
    copy = pickle.loads(pickle.dumps(SYSTEM.with_params({"b": 2})))
    assert copy == SYSTEM != galaxy(None, SYSTEM.params)
    with pytest.raises(hamgen.InputError, match="wrong dimension"):
        copy.with_params({"M": 1 * u.kpc})


def test_a_model_file():
    text = f"""hamiltonian = "{H}"
        q = ["x", "y"]
        p = ["px", "py"]
        units = ["kpc", "Myr", "Msun"]
        [params]
        omega = "10 km/(s kpc)"
        G = "{G.value} {G.unit}"
        M = "1e11 Msun"
        b = "4 / 2"
    """
    assert parse_model(text) == SYSTEM == parse_model(model_text(SYSTEM))
    assert model_text(SYSTEM).startswith("format = 2")
    assert model_text(galaxy(None, SYSTEM.params)).startswith("format = 1")
    with pytest.raises(hamgen.ModelError, match="no unit that astropy knows"):
        parse_model(text.replace("1e11 Msun", "1e11 suns"))


def test_a_stored_map(tmp_path):
    axes = {"x": [4000, 8000] * u.pc, "omega": [0, 10] * u.km / u.s / u.kpc}
    call = {"fixed": {"y": 500 * u.pc}, "energy": -4e4 * (u.km / u.s) ** 2, "solve_for": "py"}
    given = hamgen.chaos_map(SYSTEM, axes, t=1 * u.Gyr, store=tmp_path / "map.zarr", **call)
    plain = {"fixed": {"y": 0.5}, "energy": -4e4 * KMS**2, "solve_for": "py"}
    expected = hamgen.chaos_map(SYSTEM, {"x": [4, 8], "omega": [0, 10 * KMS]}, t=1000, **plain)
    assert np.isfinite(given.values).all()
    assert given.values == pytest.approx(expected.values, abs=1e-6)
    assert hamgen.load(tmp_path / "map.zarr").system == SYSTEM
    assert '"hamgen_format_version": 2' in (tmp_path / "map.zarr" / "zarr.json").read_text()
    given.plot(at={"x": 8 * u.kpc})
    with pytest.raises(hamgen.InputError, match="the model has"):
        bare = galaxy(None, SYSTEM.params)
        hamgen.chaos_map(bare, given.axes, t=1000, store=tmp_path / "map.zarr", **plain)
