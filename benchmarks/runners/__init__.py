"""One module for each program under test.

Each has `runs(case, x0, quick)`, which does all compiling and returns a `Run` for each setting
(a tolerance or a step).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Run:
    """`job` is timed, and returns the final states and SALI.

    `states` stands in, untimed, for a program whose SALI call does not return the states.
    """

    job: Callable[[], tuple]
    states: Callable[[], np.ndarray] | None = None
