"""`from_galpy`, against the real galpy."""

import os

import astropy.units as u
import galpy.potential as gp
import numpy as np
import pytest
from galpy.orbit import Orbit

import hamgen
from hamgen.bridges.galpy_formulas import DISTORTIONS, FORMULAS, SCALINGS

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::UserWarning")
TRIAXIAL = {"b": 0.8, "c": 0.6, "glorder": 8}
OVAL = gp.LogarithmicHaloPotential(amp=0.3, core=0.2, q=0.8, b=0.7)


def bar(omegab=1.3):
    return gp.SoftenedNeedleBarPotential(amp=0.1, a=0.5, b=0.05, c=0.1, pa=0.4, omegab=omegab)


GROUPS = {
    "spheres": [
        gp.BurkertPotential(amp=0.4, a=1.3),
        gp.DehnenCoreSphericalPotential(amp=2, a=0.7),
        gp.DehnenSphericalPotential(amp=2, a=0.7, alpha=1.3),
        gp.EinastoPotential(amp=0.3, h=0.8, n=1.5),
        gp.ExpTruncNFWPotential(amp=2, a=0.6, rc=3),
        gp.HernquistPotential(normalize=0.3, a=0.4),
        gp.HomogeneousSpherePotential(amp=0.2, R=0.9),
        gp.IsochronePotential(amp=1.2, b=0.3),
        gp.JaffePotential(amp=0.5, a=0.6),
        gp.KeplerPotential(amp=0.01),
        gp.NFWPotential(amp=3, a=2.5),
        gp.NullPotential(amp=0.3),
        gp.PlummerPotential(amp=0.7, b=0.2),
        gp.PowerSphericalPotential(amp=0.01, alpha=2),
        gp.PowerSphericalPotential(amp=0.01, alpha=2.4, r1=2),
        gp.PowerSphericalPotentialwCutoff(amp=0.2, alpha=1, rc=0.7),
        gp.PseudoIsothermalPotential(amp=0.8, a=0.4),
        gp.SphericalShellPotential(amp=0.3, a=0.6),
        gp.TwoPowerSphericalPotential(amp=1, a=0.5, alpha=0.5, beta=4),
        gp.TwoPowerSphericalPotential(amp=2, a=1.5, alpha=1.3, beta=3),
    ],
    "discs": [
        gp.FlattenedPowerPotential(amp=0.5, alpha=0.3, q=0.8, core=0.1, r1=2),
        gp.KuzminDiskPotential(amp=0.5, a=0.6),
        gp.KuzminKutuzovStaeckelPotential(amp=0.5, ac=4, Delta=0.6),
        gp.KuzminLikeWrapperPotential(pot=gp.HernquistPotential(), a=0.7, b=0.1),
        gp.MiyamotoNagaiPotential(amp=0.5, a=0.6, b=0.05),
        gp.MN3ExponentialDiskPotential(amp=5, sech=True),
        gp.RingPotential(amp=0.2, a=0.7),
    ],
    "bars": [
        gp.DehnenBarPotential(),
        gp.FerrersPotential(amp=0.3, a=0.7, b=0.5, c=0.4, omegab=0.9, pa=0.3),
        gp.SpiralArmsPotential(N=2, omega=0.7, phi_ref=0.3, Cs=[0.8, 0.5]),
        bar(),
    ],
    "ellipsoids": [
        gp.PerfectEllipsoidPotential(a=0.8, pa=0.4, zvec=[0.1, 0.2, 1], **TRIAXIAL),
        gp.PowerTriaxialPotential(amp=0.1, alpha=1.5, **TRIAXIAL),
        gp.TriaxialGaussianPotential(sigma=1.2, **TRIAXIAL),
        gp.TriaxialHernquistPotential(a=0.6, **TRIAXIAL),
        gp.TriaxialJaffePotential(a=0.6, **TRIAXIAL),
        gp.TriaxialNFWPotential(a=1.6, **TRIAXIAL),
    ],
    "wrappers": [
        gp.CorotatingRotationWrapperPotential(pot=OVAL, vpo=0.8, beta=0.2, to=1, pa=0.3),
        gp.DehnenSmoothWrapperPotential(amp=2, pot=bar() + OVAL, tform=-1, tsteady=4),
        gp.DehnenSmoothWrapperPotential(pot=OVAL, tform=1, tsteady=2, decay=True),
        gp.GaussianAmplitudeWrapperPotential(pot=OVAL, to=1, sigma=2),
        gp.RotateAndTiltWrapperPotential(
            pot=bar(), zvec=[0.3, 0, 1], galaxy_pa=1, offset=[0.1, 0, 1]
        ),
        gp.SolidBodyRotationWrapperPotential(pot=bar(), omega=-0.4, pa=1),
        gp.TimeDependentAmplitudeWrapperPotential(pot=OVAL, A=lambda t: 1 / (1 + t**2)),
    ],
    "planar": [
        gp.CosmphiDiskPotential(phio=0.1, m=3, p=-1, rb=0.6, r1=1.2),
        gp.EllipticalDiskPotential(twophio=0.2, p=0.5, tform=-1, tsteady=3),
        gp.HenonHeilesPotential(amp=0.01),
        gp.LopsidedDiskPotential(phio=0.1),
        gp.SteadyLogSpiralPotential(tform=-0.2, tsteady=0.4),
        gp.TransientLogSpiralPotential(to=1, sigma=2, m=3),
        bar().toPlanar(),
        OVAL,
    ],
}


def test_every_formula_is_tried():
    tried = {type(each).__name__.lstrip("_") for group in GROUPS.values() for each in group}
    assert tried >= {*FORMULAS, *SCALINGS, *DISTORTIONS}


def assert_same_field(sources):
    system = hamgen.from_galpy(sources)
    n = system.dim // 2
    for R, phi, z, t in np.random.default_rng(5).uniform(
        [0.1, -3, -0.4, -9], [2, 3, 0.4, 9], (9, 4)
    ):

        def total(name, R=R, phi=phi, z=z * (n - 2), t=t):
            return sum(getattr(p, name)(*[R, z][: p.dim - 1], phi=phi, t=t) for p in sources)

        state = [R * np.cos(phi), R * np.sin(phi), z][:n] + [0] * n
        fx, fy, *fz = system.rhs(t, state)[n:]
        ours = [
            system.energy(state, t=t),
            (fx * state[0] + fy * state[1]) / R,
            fy * state[0] - fx * state[1],
            *fz,
        ]
        names = ["__call__", "Rforce", "phitorque", "zforce"][: n + 1]
        assert ours == pytest.approx([total(name) for name in names], rel=1e-8, abs=1e-10)


@pytest.mark.parametrize("group", GROUPS)
def test_values_and_forces(group):
    assert_same_field(GROUPS[group])


@pytest.mark.skipif(not os.environ.get("HAMGEN_FULL_MATRIX"), reason="a kernel for each")
@pytest.mark.parametrize(
    "source", [each for group in GROUPS.values() for each in group], ids=lambda p: type(p).__name__
)
def test_each_alone(source):
    assert_same_field([source])


def galpy_end(potential, t):
    orbit = Orbit([0.9, 0.2, 0.8, 0.1, 0.1, 0])
    orbit.integrate(np.linspace(0, t, 200), potential, method="dop853_c", progressbar=False)
    return np.array([getattr(orbit, name)(t) for name in ("x", "y", "z", "vx", "vy", "vz")])


def test_an_orbit_in_the_frame_of_the_bar():
    galaxy = gp.MWPotential2014 + bar()
    system = hamgen.from_galpy(galaxy, omega=1.3)
    assert system.time is None and system.units is None
    # After a whole turn the frame is back where it began.
    t = 2 * np.pi / 1.3 * 3
    end = hamgen.integrate(system, [0.9, 0, 0.1, 0.2, 0.8, 0.1], t=t, tol=1e-12).x
    assert end == pytest.approx(galpy_end(galaxy, t), abs=1e-8)
    assert hamgen.from_galpy(gp.MWPotential2014 + bar(0), omega=1.3) == system


def test_a_pattern_of_another_speed_drives_the_system():
    system = hamgen.from_galpy([bar(), OVAL], omega=1.3)
    place = [0.5, 0.3, 0.1, 0, 0, 0]
    R, phi = np.hypot(0.5, 0.3), np.arctan2(0.3, 0.5) + 1.3 * 2
    assert system.energy(place, t=2) == pytest.approx((bar() + OVAL)(R, 0.1, phi=phi, t=2))


def test_physical_units():
    halo = gp.PlummerPotential(amp=1e11 * u.Msun, b=3 * u.kpc, ro=8.2, vo=230)
    system = hamgen.from_galpy(halo, omega=46 * u.km / u.s / u.kpc)
    assert list(system.params.values()) == pytest.approx([46 * 8.2 / 230])
    state = system.state({"x": 4 * u.kpc, "pz": 115 * u.km / u.s})
    assert system.energy(state) * 230**2 == pytest.approx(115**2 / 2 - 430091.7 / 5, rel=1e-6)
    with pytest.raises(hamgen.InputError, match="ro is both"):
        hamgen.from_galpy(halo, ro=8)
    with pytest.raises(hamgen.InputError, match="omega is a quantity"):
        hamgen.from_galpy(OVAL, omega=46 * u.km / u.s / u.kpc)


class Lumpy(gp.PlummerPotential):
    def _Rforce(self, R, z, phi=0.0, t=0.0):
        return super()._Rforce(R, z, phi, t) + (abs(R - 1) < 1e-3)


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("RazorThinExponentialDiskPotential", gp.RazorThinExponentialDiskPotential()),
        ("NonInertialFrameForce", gp.NonInertialFrameForce(Omega=1.0)),
        ("IsothermalDiskPotential", gp.IsothermalDiskPotential()),
        ("TimeDependentAmplitude", gp.TimeDependentAmplitudeWrapperPotential(pot=OVAL, A=np.cos)),
        ("Lumpy", gp.DehnenSmoothWrapperPotential(pot=Lumpy())),
    ],
)
def test_what_has_no_formula_is_refused_by_name(name, source):
    with pytest.raises(hamgen.ModelError, match=f"{name}.* cannot be converted"):
        hamgen.from_galpy([OVAL, source])


def test_what_does_not_match_is_refused_by_name():
    disc = gp.MiyamotoNagaiPotential()
    disc._b2 *= 1.0001  # galpy reads this, and hamgen reads _b
    with pytest.raises(hamgen.ModelError, match=r"MiyamotoNagaiPotential .* force differs"):
        hamgen.from_galpy([OVAL, disc])


@pytest.mark.parametrize("given", [[], "MWPotential2014", None, gp.PlummerPotential])
def test_anything_else_is_refused(given):
    with pytest.raises(hamgen.InputError, match="expected galpy potentials"):
        hamgen.from_galpy(given)
