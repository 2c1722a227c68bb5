"""What an indicator asks of the engine, and what it gets back."""

from dataclasses import dataclass, field

import numpy as np

from hamgen.symbolic.graph.algebra import Value


@dataclass(slots=True)
class Request:
    """What to compute along the orbits, besides their states."""

    k: int = 0  # deviation vectors
    vectors: np.ndarray | None = None  # from Run.vectors; None for the generic ones
    # Those that Trace lists.
    outputs: tuple[str, ...] = ()
    aligned: int = 0  # the largest GALI wanted; at least 2 for log_sali and distance
    stop: float | None = None  # on SALI if that is an output, else on the largest GALI
    intervals: np.ndarray | None = None  # (orbits,): the time between ticks
    samples: int = 0  # how many ticks to sample at most, the start included
    observable: Value | None = None  # what they sample; None for the first vector's ln growth
    bin_widths: np.ndarray | None = None  # (orbits,): bin the stretching numbers at each tick


@dataclass(slots=True)
class Trace:
    """The engine's output, with flat orbits and natural logarithms.

    `outputs` has, for each orbit and row: `x` (dim), `growth` (k sums of ln R_jj), `tangents`
    (aligned, dim: never normalised), `log_gali` (aligned: GALI_1 first), and the numbers
    `log_sali`, `fli`, `megno` (the running mean) and `distance` (between the two spectra).
    `samples` is (orbits, samples), and NaN from the first tick that an orbit did not reach.
    """

    status: np.ndarray
    duration: np.ndarray  # how long each orbit ran
    energy_error: np.ndarray
    steps: np.ndarray
    outputs: dict[str, np.ndarray]
    # Rows of (orbit, bin, count for each of two vectors) at the end; bin b starts at b * width.
    bins: np.ndarray = field(default_factory=lambda: np.empty((0, 4)))
