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
