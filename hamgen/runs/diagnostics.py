"""Gather what is doubtful about a call's results, for its one warning."""

import os
import sys
import warnings
from collections import Counter

import numpy as np

from hamgen.errors import AccuracyWarning

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep

# In the order of the causes in templates/engine/job.h.
_CAUSES = (
    "",
    "FAILED by overflowing or leaving the formula's domain; escape= can end such orbits first",
    "FAILED as the step shrank to nothing, at a singularity or the edge of the formula's domain; "
    "soften the formula, or end such orbits first with escape=",
    "FAILED as no fixed step suits the whole orbit; use method='auto'",
    "FAILED by stalling, with steps too short ever to finish; smooth the formula, or shorten t",
    "FAILED where H itself jumps, so that the force is infinite; smooth the step, as with tanh",
    "FAILED by sticking to a surface where the equations jump; smooth the jump, as with tanh",
    "FAILED at a corner between two jumps of the force, where deviation vectors are undefined; "
    "move the start slightly",
    "FAILED by needing more than a million bins; raise bin_width",
    "changed in energy by far more than expected; see .energy_error, and lower tol or dt",
    "FAILED as deviation vectors met a jump of the force that the formula hides, as in "
    "sqrt(q*sinh(q)); write it with Abs or Piecewise",
)


class Diagnostics:
    """How many orbits each doubt concerns, and remarks on the call as a whole."""

    def __init__(self) -> None:
        self.orbits: Counter[str] = Counter()
        self.remarks: dict[str, None] = {}

    def count_causes(self, causes: np.ndarray) -> None:
        """Take in the engine's cause for each orbit."""
        if causes.any():
            for text, count in zip(_CAUSES[1:], np.bincount(causes)[1:], strict=False):
                self.count(text, int(count))

    def count(self, text: str, orbits: int) -> None:
        """Note a doubt, in words that can follow "3 orbits"."""
        if orbits:
            self.orbits[text] += orbits

    def remark(self, text: str) -> None:
        """Note a doubt that is a whole sentence, without its full stop."""
        self.remarks[text] = None

    def absorb(self, other: "Diagnostics") -> None:
        """Take in the doubts of another part of the same call."""
        self.orbits.update(other.orbits)
        self.remarks.update(other.remarks)

    def warn(self) -> None:
        """Raise one warning, if there is cause, at the line that called hamgen."""
        if not (self.orbits or self.remarks):
            return
        counted = (f"{n:,} orbit{'s' * (n > 1)} {text}" for text, n in self.orbits.items())
        frame, level = sys._getframe(), 1
        while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
            frame, level = frame.f_back, level + 1
        warnings.warn(". ".join([*counted, *self.remarks]), AccuracyWarning, stacklevel=level)
