"""Redraw the ten figures of Skokos, Antonopoulos, Bountis and Vrahatis (2004) into build/.

The paper is "Detecting order and chaos in Hamiltonian systems by the SALI method". Its numbers
are printed beside ours, whether they agree or not. The code for each figure is in paper/.
"""

import argparse
from pathlib import Path

from matplotlib.figure import Figure
from paper import orbits, surveys
from paper.report import print_header

FIGURES = {
    1: orbits.two_orbits,
    2: orbits.three_degrees_of_freedom,
    3: orbits.choice_of_vectors,
    4: orbits.sali_against_exponent,
    5: orbits.slope_with_one_exponent,
    6: orbits.slope_with_two_exponents,
    7: surveys.whole_section,
    8: surveys.line_of_starts,
    9: surveys.chaos_maps,
    10: orbits.zero_one_test,
}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--only", type=int, nargs="+", choices=FIGURES, help="the figures to draw")
parser.add_argument("--quick", action="store_true", help="coarse grids in figures 7 to 9")
arguments = parser.parse_args()

Path("build").mkdir(exist_ok=True)
print_header()
for number in arguments.only or FIGURES:
    figure, draw = Figure(figsize=(10, 4.2), layout="constrained"), FIGURES[number]
    if number in (7, 8, 9):
        draw(figure, coarseness=5 if arguments.quick else 1)
    else:
        draw(figure)
    figure.savefig(f"build/figure_{number:02}.png", dpi=150)
print("\nThe figures are in build/.")
