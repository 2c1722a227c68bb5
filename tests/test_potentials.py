"""Each potential's Laplacian is 4π times its published density, or it meets another closed form."""

import os

import astropy.units as u
import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from numpy import exp, pi, sqrt
from scipy.special import gamma

import hamgen
from hamgen import potentials as V

Q, P = ["x", "y", "z"], ["px", "py", "pz"]
POINTS = [(0.3, -0.2, 0.1), (-1.1, 0.7, 0.5), (2.0, 3.0, -4.0)]
M, A, B, C = 1.7, 0.9, 0.8, 0.6


def on_ellipsoids(profile, b=1, c=1):
    return lambda x, y, z: profile(sqrt(x**2 + (y / b) ** 2 + (z / c) ** 2)) / (b * c)


def miyamoto_nagai(x, y, z):
    R2, h = x**2 + y**2, sqrt(z**2 + B**2)
    top = B**2 * M * (A * R2 + (A + 3 * h) * (A + h) ** 2)
    return top / (4 * pi * (R2 + (A + h) ** 2) ** 2.5 * h**3)


def satoh(x, y, z):
    h = sqrt(z**2 + B**2)
    S2 = x**2 + y**2 + z**2 + A * (A + 2 * h)
    return A * B**2 * M / (4 * pi * S2**1.5 * h**2) * (1 / h + 3 * (A + 2 * h) / S2)


def isochrone(r):
    s = sqrt(r**2 + A**2)
    return M * (3 * (A + s) * s**2 - r**2 * (A + 3 * s)) / (4 * pi * (A + s) ** 3 * s**3)


def power_law(x, y, z, beta):
    axes = np.array([1, B, C])
    q = np.array([x, y, z]) / axes
    m2 = A**2 + q @ q
    curvature = (axes**-2).sum() - (beta + 2) * ((q / axes) ** 2).sum() / m2
    return M**2 * curvature / m2 ** (1 + beta / 2) / (4 * pi)


SPHERES = {
    "point_mass": ((M,), lambda r: 0),
    "plummer": ((M, A), lambda r: 3 * M * A**2 / (4 * pi * (r**2 + A**2) ** 2.5)),
    "isochrone": ((M, A), isochrone),
    "hernquist": ((M, A), lambda r: M * A / (2 * pi * r * (r + A) ** 3)),
    "jaffe": ((M, A), lambda r: M * A / (4 * pi * r**2 * (r + A) ** 2)),
    "dehnen_sphere": ((M, A, 2.5), lambda r: 0.5 * M * A / (4 * pi * r**2.5 * (r + A) ** 1.5)),
    "nfw": ((M, A), lambda r: M / (4 * pi * r * (r + A) ** 2)),
    "burkert": ((M, A), lambda r: M / (1 + r / A) / (1 + (r / A) ** 2)),
    "pseudo_isothermal": ((M, A), lambda r: M**2 / (4 * pi * (r**2 + A**2))),
    "homogeneous_sphere": ((M, A), lambda r: (r < A) * 3 * M / (4 * pi * A**3)),
    "power_law_cutoff": (
        (M, 2, 2.4),
        lambda r: M * exp(-(r**2) / 4) / r**2.4 / (2 * pi * 2**0.6 * gamma(0.3)),
    ),
    "einasto": ((M, A, 2), lambda r: M * exp(-sqrt(r / A)) / (4 * pi * A**3 * 2 * gamma(6))),
}
DENSITIES = {name: (given, on_ellipsoids(rho)) for name, (given, rho) in SPHERES.items()} | {
    "miyamoto_nagai": ((M, A, B), miyamoto_nagai),
    "kuzmin": ((M, A), lambda x, y, z: 0),
    "satoh": ((M, A, B), satoh),
    "logarithmic": ((M, A, B, C), lambda *q: power_law(*q, 0)),
    "power_law": ((M, 0.4, A, B, C), lambda *q: power_law(*q, 0.4)),
    "triaxial_nfw": ((M, A, B, C), on_ellipsoids(SPHERES["nfw"][1], B, C)),
    "triaxial_hernquist": ((M, A, B, C), on_ellipsoids(SPHERES["hernquist"][1], B, C)),
    "perfect_ellipsoid": (
        (M, A, B, C),
        on_ellipsoids(lambda m: M * A / (pi * (m**2 + A**2)) ** 2, B, C),
    ),
    "ellipsoid": (
        (lambda m: -sp.exp(-(m**2)), B, C),
        on_ellipsoids(lambda m: B * C * exp(-(m**2)), B, C),
    ),
}
# These have no simple density. tests/bridges holds them to galpy's forces.
BY_GALPY = {"cox_gomez_spiral", "dehnen_bar", "kuzmin_kutuzov", "long_murali_bar", "two_power"}


def numeric(formula):
    return sp.lambdify(Q, formula, "mpmath", cse=True, docstring_limit=0)


def test_none_is_left_out():
    below = {"ferrers_bar", "kinetic", "log_spiral", "rotated"}
    assert {*DENSITIES, *BY_GALPY, *below} == set(V.__all__)


@pytest.mark.parametrize("name", DENSITIES)
def test_poissons_equation(name):
    arguments, density = DENSITIES[name]
    potential = numeric(getattr(V, name)(*arguments))
    for point in POINTS:
        laplacian = sum(mp.diff(potential, point, order) for order in 2 * np.eye(3, dtype=int))
        assert float(laplacian) / (4 * pi) == pytest.approx(density(*point), rel=1e-10, abs=1e-13)


@pytest.mark.parametrize(
    "name", ["dehnen_sphere", "einasto", "jaffe", "power_law_cutoff", "satoh", "long_murali_bar"]
)
def test_far_away_only_the_mass_is_left(name):
    with mp.workdps(40):
        far = mp.mpf(10) ** 14
        assert float(numeric(getattr(V, name)(GM=M))(0, far, 0) * far) == pytest.approx(-M)


FERRERS = [((2, 1, 1), False), ((0.5, 1.2, 1), False)]
if os.environ.get("HAMGEN_FULL_MATRIX"):
    FERRERS += [(axes, True) for axes in ((6, 1.5, 0.6), (1, 1, 0.06), (1, 1, 1))]


@pytest.mark.parametrize(("axes", "as_params"), FERRERS)
def test_poissons_equation_in_and_around_a_ferrers_bar(axes, as_params):
    H = V.kinetic() + V.ferrers_bar(M, *("abc" if as_params else axes))
    system = hamgen.Hamiltonian(H, Q, P, params=dict(zip("abc", axes, strict=True)))
    rng = np.random.default_rng(1)
    directions = np.vstack([np.eye(3), rng.normal(size=(20, 3))])
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    m = np.array([0, 0.3, 0.999, 1.001, 1.5, 10, 1e4])[:, None, None]
    q = m * directions * axes
    tides = system.jac(0, np.concatenate([q, 0 * q], axis=-1))[..., 3:, :3]
    density = 105 * M / (32 * pi * np.prod(axes)) * np.maximum(1 - m[..., 0] ** 2, 0) ** 2
    error = abs(-np.trace(tides, axis1=-2, axis2=-1) - 4 * pi * density)
    assert (error < 1e-10 * np.linalg.norm(tides, axis=(-2, -1))).all()
    assert system.energy([0, 0, 1e7, 0, 0, 0]) == pytest.approx(-M / 1e7, rel=1e-11)


@pytest.mark.parametrize("n", [0, 1, 1.5])
def test_other_ferrers_exponents(n):
    squares = np.array([1, 0.16, 0.04])
    potential = numeric(V.ferrers_bar(1, 1, 0.4, 0.2, n))
    for point in (0.3, 0.1, 0.05), (0.5, 0.4, 0.3):

        def depth(u, point=point):
            return 1 - sum(q**2 / (size + u) for q, size in zip(point, squares, strict=True))

        start = 0 if depth(0) > 0 else mp.findroot(depth, (0, 9), "anderson")
        with mp.workdps(30):  # the tail is slow
            shells = mp.quad(
                lambda u: depth(u) ** (n + 1) / mp.sqrt(mp.fprod(u + each for each in squares)),
                [start, 1, mp.inf],
            )
        expected = -gamma(n + 2.5) / (sqrt(pi) * gamma(n + 2)) * float(mp.re(shells))
        assert float(potential(*point)) == pytest.approx(expected, rel=1e-10)


def test_a_turned_spiral():
    spiral = numeric(V.rotated(V.log_spiral(A=M, arms=3, pitch=0.3, R0=2), 0.5))
    for x, y, z in POINTS:
        phase = np.arctan2(y, x) - 0.5 + np.log(np.hypot(x, y) / 2) / np.tan(0.3)
        assert float(spiral(x, y, z)) == pytest.approx(-M * np.cos(3 * phase))


def test_the_users_own_symbols_are_the_same_ones():
    x, y, z = sp.symbols("x y z", real=True)
    H = V.kinetic("w") + V.rotated(x**2, sp.pi / 2) + V.plummer(b=sp.Symbol("b", positive=True))
    system = hamgen.Hamiltonian(H, [x, y, z], P, params={"w": 3, "b": 4})
    assert system.energy([0, 3, 0, 2, 0, 0]) == pytest.approx(2 + 3 * 6 + 9 - 1 / 5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: V.plummer(b=1 * u.kpc), "b is a quantity with the unit kpc"),
        (lambda: V.nfw(a=[1, 2]), "a is"),
        (lambda: V.nfw(GM=np.nan), "GM is"),
        (lambda: V.log_spiral(arms=2.5), "whole number"),
        (lambda: V.ferrers_bar(b=0), "above 0"),
        (lambda: V.ferrers_bar(c=1e-4), "too unlike"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(hamgen.ModelError, match=message):
        call()
