"""What an integrator is."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True, eq=False)
class Method:
    """A table of coefficients, and the file in templates/steppers that runs it."""

    name: str
    order: int
    stepper: str
    table: Mapping[str, Any] = field(repr=False)
    needs_quadratic: bool = False  # its order holds only if the kinetic part is quadratic in p

    @property
    def is_adaptive(self) -> bool:
        """Whether it estimates its own error, and so can choose each step."""
        return "fifth_order_error" in self.table
