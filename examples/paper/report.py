"""The table of the paper's numbers beside ours."""

import numpy as np

_ROW = "{:<4}{:<42}{:<12}{:<42}{}"


def print_header():
    print(
        "A chaotic orbit soon depends on round-off, so for one we give the median and the middle\n"
        "80% of 33 starts within 1e-7 of it. The paper agrees if its number lies in that range.\n"
    )
    print(_ROW.format("fig", "quantity", "paper", "ours", "agrees"))


def compare(figure, quantity, paper, ours, agrees=None):
    """Print one row. `agrees` is None where the paper gives no number."""
    verdict = "" if agrees is None else "yes" if agrees else "NO"
    print(_ROW.format(figure, quantity, paper, ours, verdict).rstrip(), flush=True)


def compare_spread(figure, quantity, paper, values):
    """Print a number of the paper beside those of neighbouring orbits."""
    low, middle, high = np.quantile(values, [0.1, 0.5, 0.9], method="nearest")
    ours = f"{middle:.4g} ({low:.4g} to {high:.4g})"
    compare(figure, quantity, f"{paper:g}", ours, low <= paper <= high)
