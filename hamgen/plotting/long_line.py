"""A line of so many points that it must be drawn in pieces."""

from typing import Any

import numpy as np
from matplotlib.artist import allow_rasterization
from matplotlib.lines import Line2D

_POINTS_A_PIECE = 1000


class LongLine(Line2D):
    """Agg holds every pixel that one path covers, and gives up at about a gigabyte of them.

    Its own setting, `agg.path.chunksize`, is global and leaves a gap between pieces.
    """

    @allow_rasterization
    def draw(self, renderer: Any) -> None:
        """Draw pieces that share their ends."""
        piece, points = Line2D([], []), np.asarray(self.get_xydata())
        piece.update_from(self)
        piece.set_figure(self.figure)
        for start in range(0, len(points) - 1, _POINTS_A_PIECE):
            piece.set_data(*points[start : start + _POINTS_A_PIECE + 1].T)
            piece.draw(renderer)
        self.stale = False
