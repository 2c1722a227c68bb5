"""What an indicator asks of the engine, and what it gets back."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from hamgen.codegen.observer import Observer
from hamgen.runs.snapshots import Snapshots
from hamgen.symbolic.graph.algebra import Value

if TYPE_CHECKING:
    from hamgen.runs.checkpoints.checkpoint import Checkpoint


@dataclass(frozen=True, eq=False)
class Settings:
    """Numbers for an observer, with the orbits on their first axis."""

    observer: Observer
    values: np.ndarray


@dataclass(slots=True)
class Request:
    """What to compute along the orbits, besides their states."""

    k: int = 0  # deviation vectors
    vectors: np.ndarray | None = None  # from Run.vectors; None for the generic ones
    outputs: tuple[str | Observer, ...] = ()  # those that Trace lists, and observers
    aligned: int = 0  # the largest GALI wanted; at least 2 for log_sali and distance
    stop: float | None = None  # on SALI if that is an output, else on the largest GALI
    intervals: np.ndarray | None = None  # (orbits,): the time between ticks
    samples: int = 0  # how many ticks to sample at most, the start included
    observable: Value | None = None  # what they sample; None for the first vector's ln growth
    settings: tuple[Settings, ...] = ()
    transient: float = 0.0  # until then, a vector that a map sends to zero is replaced
    # For a run in pieces.
    keeps_snapshots: bool = False
    origin: Snapshots | None = None  # where an earlier run left the orbits,
    reached: float = 0.0  # at this elapsed time
    checkpoint: "Checkpoint | None" = None

    @property
    def observers(self) -> tuple[Observer, ...]:
        """Those among the outputs."""
        return tuple(each for each in self.outputs if isinstance(each, Observer))


@dataclass(slots=True)
class Trace:
    """The engine's output, with flat orbits and natural logarithms.

    `outputs` has, for each orbit and row: `x` (dim), `growth` (k sums of ln R_jj), `tangents`
    (aligned, dim: never normalised), `log_gali` (aligned: GALI_1 first), `log_sali`, `frames`
    (k, dim: the orthonormal vectors), and the observers' columns.
    `samples` is (orbits, samples), and NaN from the first tick that an orbit did not reach.
    """

    status: np.ndarray
    duration: np.ndarray  # how long each orbit ran
    energy_error: np.ndarray
    steps: np.ndarray
    method: np.ndarray  # this and the next hold strings, as objects
    cause: np.ndarray
    outputs: dict[str, np.ndarray]
    # The rows that each observer logged, under its name. Each starts with the orbit's number.
    logs: dict[str, np.ndarray] = field(default_factory=dict)
    # If asked for, a row for each orbit at its end, as snapshots.py lays it out.
    snapshots: np.ndarray = field(default_factory=lambda: np.empty((0, 0)))
