"""`from_gala`, against the real gala."""

import astropy.units as u
import gala.potential as gp
import numpy as np
import pytest
from gala.dynamics import PhaseSpacePosition
from gala.integrate import DOPRI853Integrator
from gala.units import UnitSystem, galactic
from scipy.spatial.transform import Rotation

import hamgen
from hamgen.bridges.gala import _FORMULAS

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning")
KMS = u.km / u.s
G = {"units": galactic}
TILT = {"R": Rotation.from_euler("zy", [0.4, 0.9]), "origin": [1, -2, 0.5] * u.kpc}
BAR = gp.LongMuraliBarPotential(m=1e10, a=3.5, b=0.5, c=0.6, alpha=25 * u.deg, **G)
EVERYTHING = [
    BAR,
    gp.BurkertPotential(rho=2e7, r0=6, **G),
    gp.HarmonicOscillatorPotential(omega=[0.001, 0.002, 0.003], **G),
    gp.HernquistPotential(m=1e10, c=700 * u.pc, **G),
    gp.IsochronePotential(m=2e10, b=2, **G),
    gp.JaffePotential(m=1e10, c=1.5, **G),
    gp.KeplerPotential(m=1e8, **G),
    gp.KuzminPotential(m=2e10, a=3, **G),
    gp.LeeSutoTriaxialNFWPotential(v_c=100 * KMS, r_s=12, a=1, b=0.8, c=0.6, **G),
    gp.LogarithmicPotential(v_c=90 * KMS, r_h=5, q1=1.3, q2=0.9, q3=1.1, phi=97 * u.deg, **G),
    gp.MiyamotoNagaiPotential(m=3e10, a=3, b=0.3, **TILT, **G),
    gp.MN3ExponentialDiskPotential(m=3e10, h_R=2.6, h_z=0.3, **G),
    gp.NFWPotential(m=2e11, r_s=15, a=1.1, b=0.9, c=0.7, **G),
    gp.NullPotential(**G),
    gp.PlummerPotential(m=1e10, b=1, origin=[3.0, 0, 1], **G),
    gp.PowerLawCutoffPotential(m=5e9, alpha=1.8, r_c=1.9, **G),
    gp.SatohPotential(m=2e10, a=3, b=0.4, **G),
    gp.StonePotential(m=2e10, r_c=0.5, r_h=8, **G),
]
MODELS = {
    "everything": lambda: gp.CompositePotential(**{str(i): p for i, p in enumerate(EVERYTHING)}),
    "MilkyWayPotential": gp.MilkyWayPotential,
    "MilkyWayPotential2022": gp.MilkyWayPotential2022,
    "LM10Potential": gp.LM10Potential,
    "other units": lambda: gp.LM10Potential(units=UnitSystem(u.pc, u.kpc / KMS, u.kg, u.rad)),
    "no units": gp.HenonHeilesPotential,
}


def test_every_formula_is_tried():
    assert {type(each).__name__ for each in EVERYTHING} | {"HenonHeilesPotential"} == set(_FORMULAS)


@pytest.mark.parametrize("name", MODELS)
def test_values_and_forces(name):
    potential = MODELS[name]()
    system, n = hamgen.from_gala(potential), potential.ndim
    q = np.random.default_rng(2).normal(0, 8, (n, 30))
    states = np.vstack([q, 0 * q]).T
    gradient = potential.gradient(q).decompose(potential.units).value
    energy = potential.energy(q).decompose(potential.units).value
    assert system.rhs(0, states)[:, n:] == pytest.approx(-gradient.T, rel=1e-10, abs=0)
    assert system.energy(states) == pytest.approx(energy, rel=1e-12, abs=0)


def test_an_orbit_in_a_rotating_frame():
    frame = gp.ConstantRotatingFrame([3, -2, 40] * KMS / u.kpc, **G)
    galaxy = gp.Hamiltonian(gp.MilkyWayPotential(version="v1") + BAR, frame)
    system = hamgen.from_gala(galaxy)
    assert system.units == (u.kpc, u.Myr, u.Msun)
    start = PhaseSpacePosition([8, 0, 1] * u.kpc, [30, 190, 20] * KMS)
    tight = {"Integrator": DOPRI853Integrator, "Integrator_kwargs": {"atol": 1e-13, "rtol": 1e-13}}
    orbit = galaxy.integrate_orbit(start, t=np.linspace(0, 500, 50), **tight)
    result = hamgen.integrate(system, [*start.xyz, *start.v_xyz], t=0.5 * u.Gyr, tol=1e-12)
    assert result.x == pytest.approx(orbit.w(galactic)[:, -1], abs=1e-8)
    assert system.energy(result.x) == pytest.approx(galaxy.energy(start).value[0], rel=1e-10)
    with pytest.raises(hamgen.InputError, match="wrong dimension"):
        system.with_params({"omega": 40 * KMS})


def test_refusals():
    table = gp.SphericalSplinePotential(r_knots=[1, 2, 3, 4], spline_values=[-4, -3, -2, -1], **G)
    with pytest.raises(hamgen.ModelError, match="SphericalSplinePotential cannot be converted"):
        hamgen.from_gala(BAR + table)
    stale = gp.PlummerPotential(m=1e10, b=1, **G)
    stale.parameters = {"m": 1e10 * u.Msun, "b": 1.001 * u.kpc}  # gala's C keeps the old value
    with pytest.raises(hamgen.ModelError, match=r"PlummerPotential 'core' .* force differs"):
        hamgen.from_gala(gp.CCompositePotential(bar=BAR, core=stale))
    with pytest.raises(hamgen.InputError, match="no potential or Hamiltonian"):
        hamgen.from_gala("MilkyWayPotential")
    with pytest.raises(hamgen.ModelError, match="planar ConstantRotatingFrame"):
        hamgen.from_gala(gp.Hamiltonian(gp.HenonHeilesPotential(), gp.ConstantRotatingFrame(0.3)))
