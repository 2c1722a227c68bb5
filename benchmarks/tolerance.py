"""The errors that `tol` leads to, against SciPy's DOP853 at 1e-13: the table in docs/methods.md."""

import numpy as np

import hamgen
from benchmarks.timing import table
from hamgen import models
from tests.support.engine import KEPLER, after_whole_turns, apocentre
from tests.support.independent import Reference, generic_vectors
from tests.support.reference import HENON_HEILES, start_of

TOLERANCES = (1e-6, 1e-9, 1e-12)
# name: the system, the start, the end time, and the closed form if there is one
CASES = {
    "Hénon–Heiles, ordered": (HENON_HEILES, start_of("fig1_regular"), 100, None),
    "Hénon–Heiles, ordered, longer": (HENON_HEILES, start_of("fig1_regular"), 1000, None),
    "Hénon–Heiles, chaotic": (HENON_HEILES, start_of("fig1_chaotic"), 100, None),
    "rotating bar": (models.barred_galaxy(), [0.5, 0, 0.05, 0, 0.6, 0.1], 30, None),
    "driven pendulum": (models.driven_pendulum(), [1, 0], 30, None),
    "double pendulum": (models.double_pendulum(), [1, 2, 0, 0], 20, None),
    **{
        f"Kepler, e = {e}, 10 turns": (KEPLER, apocentre(e), 20 * np.pi, after_whole_turns(e, 10))
        for e in (0.5, 0.99, 0.9999)
    },
}


def main() -> None:
    rows = []
    for name, (system, start, t, exact) in CASES.items():
        expected = exact or Reference.of(system).follow(start, t)
        row = [name, f"{t:.4g}"]
        for tol in TOLERANCES:
            found = hamgen.sali(system, start, t, vectors=generic_vectors(system.dim), tol=tol)
            state, sali = np.abs(found.x - expected.x).max(), abs(found.log10 - expected.log10_sali)
            row.append(f"{state:.0e}, {sali:.0e}".replace("e-0", "e-"))
        rows.append(row)
    header = ["orbit", "t", *(f"`tol={tol:g}`".replace("e-0", "e-") for tol in TOLERANCES)]
    print(table(header, rows))


if __name__ == "__main__":
    main()
