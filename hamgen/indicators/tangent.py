"""What the results of all the indicators with deviation vectors share."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from hamgen.indicators.registry import find
from hamgen.indicators.together import measure_together
from hamgen.runs.continuation import Continuation, Piece, vectors_of
from hamgen.runs.results import Result


@dataclass(frozen=True, eq=False, repr=False)
class TangentResult(Result):
    """Orbits that carried deviation vectors."""

    @cached_property
    def vectors(self) -> Any:
        """The deviation vectors as rows, orthonormal in their norm, of shape (..., k, dim).

        The leading axes are those of `x`. The first j rows span what the first j vectors have
        become, so the first row is the direction of the first vector. A history of more than two
        vectors keeps them only up to 134 MB, and a result that an older hamgen pickled has None.

        Examples
        --------
        >>> import hamgen
        >>> saddle = hamgen.Hamiltonian("(p^2 - q^2)/2", q=["q"], p=["p"])
        >>> hamgen.fli(saddle, [0, 0], t=20, vectors=[1, 0]).vectors.round(4)
        array([[0.7071, 0.7071]])
        """
        if (rows := vectors_of(self)) is not None:
            rows.setflags(write=False)
        return rows

    @property
    def scales(self) -> Any:
        """Each variable's length in the vectors' norm, of shape (..., dim); None if it is plain.

        Examples
        --------
        >>> import hamgen
        >>> spring = hamgen.Hamiltonian("p^2/2 + 1e12*q^2/2", q=["q"], p=["p"])
        >>> q, p = hamgen.fli(spring, [1, 0], t=1e-4, scales="auto").scales
        >>> print(round(p / q))
        1000000
        """
        lengths = self._continuation and self._continuation.choices.get("scales")
        return None if lengths is None else np.array(lengths).reshape(*np.shape(self.status), -1)

    def _measured_on(self, piece: Piece, kept: Continuation) -> Any:
        return measure_together(piece, [(find(kept.function), kept.keywords)])[kept.function]
