"""The integrators, and which of them suit a system. A new one is a file here, and a line below."""

from bisect import bisect_left
from functools import lru_cache

from hamgen.errors import InputError
from hamgen.integrators import splittings
from hamgen.integrators.dop853 import DOP853
from hamgen.integrators.gauss import GAUSS_LEGENDRE
from hamgen.integrators.integrator import Integrator, Stepper
from hamgen.symbolic.analysis.dynamics import dynamics_of
from hamgen.symbolic.model import Model

INTEGRATORS = (*splittings.ALL, GAUSS_LEGENDRE, DOP853)
ITERATION = Integrator("iteration", 0, Stepper("map"), is_symplectic=False)
DEFAULT_TOL = 1e-9
# Any tol counts as the next of these, so that an export can list every choice of "auto".
DECADES = tuple(float(f"1e{power}") for power in range(-16, 0))


def _key(name: str) -> str:
    return "".join(filter(str.isalnum, name)).lower()


_BY_NAME = {_key(each.name): each for each in INTEGRATORS} | {"gauss": GAUSS_LEGENDRE}


@lru_cache(maxsize=64)
def named(model: Model, name: str) -> Integrator | None:
    """The integrator of that name, if it suits the system; None for "auto"."""
    if _key(name) == "auto":
        return None
    if model.kind == "map":
        if _key(name) != ITERATION.name:
            raise InputError(f"method is {name!r}, but a Map is only iterated; leave method out")
        return ITERATION
    dynamics, found = dynamics_of(model), _BY_NAME.get(_key(name))
    if found is None or not found.need.is_met(dynamics):
        fault = "does not exist" if found is None else f"needs {found.need.words}"
        choices = ", ".join(each.name for each in INTEGRATORS if each.need.is_met(dynamics))
        raise InputError(f"the method {name!r} {fault}; for this system use auto, {choices}")
    return found


def automatic(model: Model, tol: float = DEFAULT_TOL) -> tuple[Integrator, ...]:
    """What "auto" runs: each takes the orbits that those before it serve badly."""
    return _automatic(model, DECADES[bisect_left(DECADES, tol)])


@lru_cache(maxsize=64)
def _automatic(model: Model, tol: float) -> tuple[Integrator, ...]:
    dynamics = dynamics_of(model)
    if model.kind == "map":
        return (ITERATION,)
    if dynamics.switches or not dynamics.split or dynamics.weights:
        return (DOP853,)
    if not dynamics.split.is_quadratic:
        return splittings.KAHAN_LI17, DOP853
    return splittings.A19 if tol <= 1e-11 else splittings.SRKN14A, DOP853
