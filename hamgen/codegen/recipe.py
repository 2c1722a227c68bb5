"""Everything that decides the text of a kernel."""

from dataclasses import dataclass

from hamgen.codegen.methods import Method
from hamgen.symbolic.algebra import Value
from hamgen.symbolic.model import Model, digest_of


@dataclass(frozen=True)
class Recipe:
    """One build of the engine. It holds only what a call needs, so that it compiles quickly."""

    model: Model
    fixed: Method | None  # the method with equal steps
    adaptive: Method | None  # the method that chooses each step
    k: int | None  # deviation vectors; None leaves their number to run time
    one_lane: bool = False  # one orbit at a time, vectorised across its deviation vectors
    escape: Value | None = None  # positive where an orbit has escaped
    surface: Value | None = None
    is_periodic: bool = False  # the surface counts at every whole number, and not only at 0
    observable: Value | None = None
    tracks_growth: bool = False  # FLI and MEGNO
    bins_spectra: bool = False

    @property
    def digest(self) -> str:
        """Differs between recipes whose C differs."""
        settings = vars(self) | {"model": self.model.digest}
        formulas = {name: value for name, value in settings.items() if isinstance(value, Value)}
        return digest_of(formulas.values(), settings | dict.fromkeys(formulas, True))
