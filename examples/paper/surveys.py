"""The figures that survey many orbits: 7, 8 and 9."""

import numpy as np

import hamgen
from paper.report import compare
from paper.starts import HENON_HEILES, SHELL, THREE_DOF, VECTORS, start

Y_RANGE = -0.43969, 0.67365  # where the line x = py = 0 meets the edge of the energy shell
CLASSES = "chaotic", "likely_chaotic", "sticky", "regular"


def centres(low, high, cells):
    return low + (high - low) * (np.arange(cells) + 0.5) / cells


def sali_map(system, axes, t, **options):
    return hamgen.chaos_map(system, axes, t, vectors=VECTORS[system], **SHELL[system], **options)


def report_classes(number, result):
    fractions = result.fractions()
    shares = "  ".join(f"{fractions[name]:.3f}" for name in CLASSES)
    compare(number, "SALI <= 1e-12, 1e-8, 1e-4, and above", "", shares)


def whole_section(figure, coarseness):
    figure.set_size_inches(6, 5.5)
    on_axis = start(HENON_HEILES, y=centres(*Y_RANGE, 24))
    off_axis = start(HENON_HEILES, y=0, py=centres(-0.5, 0.5, 16))
    starts = np.concatenate([on_axis, off_axis])
    ax = hamgen.section(HENON_HEILES, starts, 10_000 / coarseness, surface="x").plot(
        figure.subplots()
    )
    ax.axhline(0, color="black", linewidth=0.6)


def line_of_starts(figure, coarseness):
    y = centres(*Y_RANGE, 5000 // coarseness)
    for number, t, ax in zip(("8a", "8b"), (1000, 4000), figure.subplots(1, 2), strict=True):
        line = sali_map(HENON_HEILES, {"y": y}, t, stop=1e-16)
        ax.plot(y, line.values, color="#0072B2", linewidth=0.4)
        ax.set(xlabel="$y$", ylabel=r"$\log_{10}\,\mathrm{SALI}$", ylim=(-16, 1), title=f"$t={t}$")
        report_classes(number, line)
        tiny = sali_map(HENON_HEILES, {"y": [-0.2088]}, t).values[0]
        compare(number, "tiny island: SALI at y = -0.2088", "> 0.1", f"{10**tiny:.3f}", tiny > -1)
    island = y[(line.values > -4) & (abs(y + 0.1) < 0.04)]
    ours = f"{island.min():.3f} to {island.max():.3f}"
    compare("8b", "small island: y", "about -0.1", ours, abs(np.median(island) + 0.1) < 0.02)
    middle = sali_map(HENON_HEILES, {"y": [-0.1]}, 4000).values[0]
    compare("8b", "but y = -0.1 itself is", "", "ordered" if middle > -4 else "chaotic")


def chaos_maps(figure, coarseness):
    figure.set_size_inches(12, 4.6)
    left, right = figure.subplots(1, 2)
    axes = {"y": centres(*Y_RANGE, 750 // coarseness), "py": centres(0, 0.5, 375 // coarseness)}
    plane = sali_map(HENON_HEILES, axes, 1000)
    plane.plot(left)
    report_classes("9a", plane)
    cells = 250 // coarseness
    axes = {"x": centres(-0.130384, 0.130384, cells), "px": centres(-0.123693, 0.123693, cells)}
    plane = sali_map(THREE_DOF, axes, 5000)
    plane.plot(right)
    report_classes("9b", plane)
