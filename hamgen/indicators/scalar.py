"""What the indicators with one plain `value` share."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from hamgen.indicators.tangent import TangentResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class ScalarResult(TangentResult):
    """An indicator along orbits.

    Attributes
    ----------
    value : ndarray
        One number for each orbit, and for each time of a history.
    """

    value: Any

    _headline: ClassVar[str] = "value"
    _label: ClassVar[str]
    _spans_decades: ClassVar[bool] = False

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw `value`, against time for a history, and return the Matplotlib axes.

        Examples
        --------
        >>> import hamgen
        >>> system = hamgen.models.henon_heiles()
        >>> ax = hamgen.fli(system, [0, -0.25, 0.42, 0], t=range(500)).plot()
        """
        from hamgen import plotting

        return plotting.indicator(self, self.value, self._label, ax, log_values=self._spans_decades)
