"""The pictures behind every `.plot()`. Matplotlib is imported only when one is drawn."""

from hamgen.plotting.indicators import exponents, indicator
from hamgen.plotting.lines import curves
from hamgen.plotting.states import orbits

__all__ = ["curves", "exponents", "indicator", "orbits"]
