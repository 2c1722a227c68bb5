"""galpy's potentials as formulas, before their amplitude and their rotation.

galpy has no public way to read most parameters, so every conversion is checked against its forces.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import sympy as sp

from hamgen import potentials as V
from hamgen.bridges.matching import t
from hamgen.errors import ModelError
from hamgen.potentials.frame import R2, at, r, r2, x, y, z
from hamgen.potentials.haloes import shells
from hamgen.potentials.spirals import wave

LOG_R = sp.log(R2) / 2


def growth(start: float | None, end: float) -> sp.Expr:
    """Dehnen's smooth step from 0 to 1."""
    if start is None or end == -math.inf or start == -math.inf:
        return sp.S.One
    if end <= start:
        return sp.Piecewise((0, t < start), (1, True))
    xi = (t - (start + end) / 2) * (2 / (end - start))
    step = 3 * xi**5 / 16 - 5 * xi**3 / 8 + 15 * xi / 16 + sp.S.Half
    return sp.Piecewise((0, t < start), (step, t < end), (1, True))


def transformed(formula: sp.Expr, matrix: Any, offset: Any = None) -> sp.Expr:
    """The formula at `matrix @ position + offset`."""
    position = sp.Matrix(matrix) * sp.Matrix([x, y, z])
    position += sp.zeros(3, 1) if offset is None else sp.Matrix(offset)
    return at(formula, **dict(zip("xyz", position, strict=True)))


def _ellipsoid(psi: Callable[[Any, sp.Expr], sp.Expr]) -> Callable[[Any], sp.Expr]:
    def formula(p: Any) -> sp.Expr:
        density = partial(psi, p), p._b, p._c
        # Take galpy's own rule, whatever its error.
        aligned = V.ellipsoid(*density) if p._glx is None else shells(*density, p._glx, p._glw)
        return aligned if p._aligned else transformed(aligned, p._rot)

    return formula


def _two_power(p: Any) -> sp.Expr:
    return V.two_power(1, p.a, p.alpha, p.beta)


def _cut_off(p: Any) -> sp.Expr:
    factor = 2 * math.pi * p.rc ** (3 - p.alpha)
    bulge = V.power_law_cutoff(factor * math.gamma(1.5 - p.alpha / 2), p.rc, p.alpha)
    return bulge + factor * math.gamma(1 - p.alpha / 2) / p.rc  # galpy's is 0 at the centre


def _truncated_nfw(p: Any) -> sp.Expr:
    fading, beyond = sp.exp(-r / p.rc), math.exp(p.a / p.rc) * sp.expint(1, (p.a + r) / p.rc)
    return (1 + p.a / p.rc) * beyond / r + beyond / p.rc - (fading + p._Ftot) / r


def _ring(p: Any) -> sp.Expr:
    far = (sp.sqrt(R2) + p.a) ** 2 + z**2
    return -4 * p.a * sp.elliptic_k(4 * p.a * sp.sqrt(R2) / far) / sp.sqrt(far)


def _cos_m_phi(p: Any) -> sp.Expr:
    radial = R2 ** (p._p / 2)
    if p._rb:
        radial = sp.Piecewise(
            (p._rbp * (2 * p._r1p - p._rbp / radial), p._rb**2 > R2), (radial, True)
        )
    return p._mphio / p._m * radial * wave(p._m, -sp.Float(p._mphib))


def _log_spiral(p: Any) -> sp.Expr:
    return p._A / p._alpha * wave(p._m, -p._alpha * LOG_R)


def _spiral_arms(p: Any) -> sp.Expr:
    shape = -p._N, -p._alpha, p._r_ref, p._Rs, p._H, p._Cs0
    return V.cox_gomez_spiral(1 / (4 * sp.pi), *shape)


FORMULAS: dict[str, Callable[[Any], sp.Expr]] = {
    "BurkertPotential": lambda p: V.burkert(1, p.a),
    "CosmphiDiskPotential": _cos_m_phi,
    "DehnenBarPotential": lambda p: growth(p._tform, p._tsteady) * V.dehnen_bar(p._af, p._rb),
    "DehnenCoreSphericalPotential": _two_power,
    "DehnenSphericalPotential": _two_power,
    "EinastoPotential": lambda p: V.einasto(
        4 * math.pi * p.h**3 * p.n * math.gamma(3 * p.n), p.h, p.n
    ),
    "EllipticalDiskPotential": lambda p: (
        growth(p._tform, p._tsteady)
        * p._twophio
        / 2
        * R2 ** (p._p / 2)
        * wave(2, -2 * sp.Float(p._phib))
    ),
    "ExpTruncNFWPotential": _truncated_nfw,
    "FerrersPotential": lambda p: V.ferrers_bar(1, p.a, p.a * p._b, p.a * p._c, p.n),
    "FlattenedPowerPotential": lambda p: V.power_law(1, p.alpha, p.core2**0.5, 1, p.q2**0.5),
    "HenonHeilesPotential": lambda p: R2 / 2 + x**2 * y - y**3 / 3,
    "HernquistPotential": _two_power,
    "HomogeneousSpherePotential": lambda p: V.homogeneous_sphere(2 * p.R**3, p.R),
    "IsochronePotential": lambda p: V.isochrone(1, p.b),
    "JaffePotential": _two_power,
    "KuzminDiskPotential": lambda p: V.kuzmin(1, p._a),
    "KuzminKutuzovStaeckelPotential": lambda p: V.kuzmin_kutuzov(
        1, abs(p._alpha) ** 0.5, abs(p._gamma) ** 0.5
    ),
    "LogarithmicHaloPotential": lambda p: V.logarithmic(1, p._core2**0.5, p._b or 1, p._q),
    "MN3ExponentialDiskPotential": lambda p: sp.Add(
        *(V.miyamoto_nagai(each._amp, each._a, each._b) for each in p._mn3)
    ),
    "MiyamotoNagaiPotential": lambda p: V.miyamoto_nagai(1, p._a, p._b),
    "NFWPotential": _two_power,
    "NullPotential": lambda p: sp.S.One,
    "PerfectEllipsoidPotential": _ellipsoid(lambda p, m: -1 / (p.a**2 + m**2)),
    "PlummerPotential": lambda p: V.plummer(1, p._b),
    "PowerSphericalPotential": lambda p: V.power_law(1, 1 if p.alpha == 3 else p.alpha - 2),
    "PowerSphericalPotentialwCutoff": _cut_off,
    "PowerTriaxialPotential": _ellipsoid(lambda p, m: 2 / (2 - p.alpha) * m ** (2 - p.alpha)),
    "PseudoIsothermalPotential": lambda p: V.pseudo_isothermal(1, p._a) / p._a,
    "RingPotential": _ring,
    "SoftenedNeedleBarPotential": lambda p: V.long_murali_bar(1, p._a, p._b, p._c2**0.5),
    "SphericalShellPotential": lambda p: sp.Piecewise((-1 / p.a, r2 < p.a**2), (-1 / r, True)),
    "SpiralArmsPotential": _spiral_arms,
    "SteadyLogSpiralPotential": lambda p: growth(p._tform, p._tsteady) * _log_spiral(p),
    "TransientLogSpiralPotential": lambda p: (
        sp.exp(-((t - p._to) ** 2) / (2 * p._sigma2)) * _log_spiral(p)
    ),
    "TriaxialGaussianPotential": _ellipsoid(
        lambda p, m: -p._twosigma2 * sp.exp(-(m**2) / p._twosigma2)
    ),
    "TriaxialHernquistPotential": _ellipsoid(lambda p, m: -(p.a**4) / (m + p.a) ** 2),
    "TriaxialJaffePotential": _ellipsoid(
        lambda p, m: 2 * p.a**2 * (p.a / (p.a + m) - sp.log(1 + p.a / m))
    ),
    "TriaxialNFWPotential": _ellipsoid(lambda p, m: -2 * p.a**3 / (p.a + m)),
    "TwoPowerSphericalPotential": _two_power,
}

# The attributes that hold a pattern's speed, and its angle at t = 0.
PATTERNS = {
    "DehnenBarPotential": ("_omegab", "_barphi"),
    "FerrersPotential": ("_omegab", "_pa"),
    "SoftenedNeedleBarPotential": ("_omegab", "_pa"),
    "SolidBodyRotationWrapperPotential": ("_omega", "_pa"),
    "SpiralArmsPotential": ("_omega", "_phi_ref"),
    "SteadyLogSpiralPotential": ("_omegas", "_gamma"),
    "TransientLogSpiralPotential": ("_omegas", "_gamma"),
}


def _amplitude(p: Any, inner: sp.Expr) -> sp.Expr:
    try:
        return sp.sympify(p._A(t), strict=True) * inner
    except Exception:  # the user's function can fail in any way on a symbol
        raise ModelError(
            "its A cannot be applied to a SymPy symbol, as arithmetic and SymPy's functions can"
        ) from None


def _smoothed(p: Any, inner: sp.Expr) -> sp.Expr:
    step = growth(p._tform, p._tsteady)
    return (step if p._grow else 1 - step) * inner


# These scale what they wrap, so a rotation passes through them.
SCALINGS: dict[str, Callable[[Any, sp.Expr], sp.Expr]] = {
    "DehnenSmoothWrapperPotential": _smoothed,
    "GaussianAmplitudeWrapperPotential": lambda p, inner: (
        sp.exp(-((t - p._to) ** 2) / (2 * p._sigma2)) * inner
    ),
    "SolidBodyRotationWrapperPotential": lambda p, inner: inner,
    "TimeDependentAmplitudeWrapperPotential": _amplitude,
}

DISTORTIONS: dict[str, Callable[[Any, sp.Expr], sp.Expr]] = {
    "CorotatingRotationWrapperPotential": lambda p, inner: V.rotated(
        inner, p._vpo * R2 ** ((p._beta - 1) / 2) * (t - p._to) + p._pa
    ),
    "KuzminLikeWrapperPotential": lambda p, inner: at(
        inner, x=1 / -V.miyamoto_nagai(1, p._a, p._b), y=sp.S.Zero, z=sp.S.Zero
    ),
    "RotateAndTiltWrapperPotential": lambda p, inner: transformed(inner, p._rot, p._offset),
}
