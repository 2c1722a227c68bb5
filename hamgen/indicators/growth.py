"""The observer that FLI and MEGNO share: it follows the first deviation vector's length."""

from collections.abc import Iterator

from hamgen.codegen.observer import Observer, Reading
from hamgen.symbolic.analysis.dynamics import Dynamics


def _readings(dynamics: Dynamics) -> Iterator[Reading]:
    if dynamics.model.kind != "map":
        velocity = dynamics.tangent(dynamics.rates)
        values = [*velocity, *dynamics.time_derivatives(velocity)]
        yield Reading("read_deviation", "Two time derivatives of the first vector", values)


_LASTING = ("fli", "growth_integral", "megno_integral", "half_megno")
GROWTH = Observer("growth", ("fli", "megno"), _readings, watches_steps=True, lasting=_LASTING)
