"""Gather what is doubtful about a call's results, for its one warning."""

import os
import sys
import warnings
from collections import Counter

import numpy as np

from hamgen.errors import AccuracyWarning
from hamgen.status import CAUSES

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep

_CAUSES = np.array(list(CAUSES.values()), object)


class Diagnostics:
    """How many orbits each doubt concerns, and remarks on the call as a whole."""

    def __init__(self) -> None:
        self.orbits: Counter[str] = Counter()
        self.remarks: dict[str, None] = {}

    def count_causes(self, causes: np.ndarray) -> np.ndarray:
        """Take in the engine's cause for each orbit, and return each in words."""
        if causes.any():
            for text, count in zip(_CAUSES[1:], np.bincount(causes)[1:], strict=False):
                self.count(text, int(count))
        return _CAUSES[causes]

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
