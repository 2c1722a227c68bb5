"""The potentials of galaxies, as SymPy formulas in x, y and z that can be added together.

Each argument is a number, a formula, or a name that a `Hamiltonian` then takes as a parameter.
Masses and densities come multiplied by G, and angles are in radians.

Examples
--------
>>> import hamgen
>>> from hamgen.potentials import kinetic, miyamoto_nagai, nfw
>>> H = kinetic() + miyamoto_nagai(GM=1, a=3, b=0.3) + nfw(GM="halo", a=16)
>>> hamgen.Hamiltonian(H, ["x", "y", "z"], ["px", "py", "pz"], params={"halo": 8})
<Hamiltonian in x, y, z, px, py, pz; halo=8>
"""

from hamgen.potentials.bars import dehnen_bar, ferrers_bar, long_murali_bar
from hamgen.potentials.discs import kuzmin, kuzmin_kutuzov, miyamoto_nagai, satoh
from hamgen.potentials.frame import kinetic, rotated
from hamgen.potentials.haloes import (
    ellipsoid,
    logarithmic,
    perfect_ellipsoid,
    power_law,
    triaxial_hernquist,
    triaxial_nfw,
)
from hamgen.potentials.spheres import (
    burkert,
    dehnen_sphere,
    einasto,
    hernquist,
    homogeneous_sphere,
    isochrone,
    jaffe,
    nfw,
    plummer,
    point_mass,
    power_law_cutoff,
    pseudo_isothermal,
    two_power,
)
from hamgen.potentials.spirals import cox_gomez_spiral, log_spiral

__all__ = [
    "burkert",
    "cox_gomez_spiral",
    "dehnen_bar",
    "dehnen_sphere",
    "einasto",
    "ellipsoid",
    "ferrers_bar",
    "hernquist",
    "homogeneous_sphere",
    "isochrone",
    "jaffe",
    "kinetic",
    "kuzmin",
    "kuzmin_kutuzov",
    "log_spiral",
    "logarithmic",
    "long_murali_bar",
    "miyamoto_nagai",
    "nfw",
    "perfect_ellipsoid",
    "plummer",
    "point_mass",
    "power_law",
    "power_law_cutoff",
    "pseudo_isothermal",
    "rotated",
    "satoh",
    "triaxial_hernquist",
    "triaxial_nfw",
    "two_power",
]
