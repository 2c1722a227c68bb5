"""The integrators, and which of them suits a model."""

from hamgen.errors import InputError
from hamgen.integrators import splittings
from hamgen.integrators.dop853 import DOP853
from hamgen.integrators.gauss import GAUSS_LEGENDRE
from hamgen.integrators.integrator import Method
from hamgen.symbolic.analysis.dynamics import Dynamics

TIGHT_TOL = 1e-11  # from here down, order 8 gives more accuracy for its cost than order 6
ITERATION = Method("iteration", 0, "map", {})
METHODS = (
    splittings.A19,
    splittings.SRKN14A,
    splittings.SRKN11B,
    splittings.SRKN6B,
    splittings.KAHAN_LI17,
    splittings.S10,
    splittings.S6,
    GAUSS_LEGENDRE,
    DOP853,
)


def _key(name: object) -> str:
    return "".join(filter(str.isalnum, str(name))).lower()


_BY_NAME = {_key(method.name): method for method in METHODS} | {"gauss": GAUSS_LEGENDRE}


def choose(dynamics: Dynamics, name: object = "auto", *, is_tight: bool = False) -> Method:
    """The method of that name if it can integrate the model, or the best one for "auto"."""
    if dynamics.model.kind == "map":
        if _key(name) not in ("auto", ITERATION.name):
            raise InputError(f"method is {name!r}, but a Map is only iterated; leave method out")
        return ITERATION
    if _key(name) == "auto":
        if dynamics.switches or not dynamics.split:
            return DOP853
        if not dynamics.split.is_quadratic:
            return splittings.KAHAN_LI17
        return splittings.A19 if is_tight else splittings.SRKN14A
    method = _BY_NAME.get(_key(name))
    if method is None or not _suits(method, dynamics):
        fault = "does not exist" if method is None else f"needs {_need(method)}"
        choices = ", ".join(each.name for each in METHODS if _suits(each, dynamics))
        raise InputError(f"the method {name!r} {fault}; for this system use auto, {choices}")
    return method


def _suits(method: Method, dynamics: Dynamics) -> bool:
    if method.stepper != "splitting":
        return True
    split = dynamics.split
    return split is not None and (split.is_quadratic or not method.needs_quadratic)


def _need(method: Method) -> str:
    kinetic = "a quadratic form" if method.needs_quadratic else "T(p)"
    return f"a Hamiltonian that is {kinetic} plus V(q, t)"
