"""Hamiltonians that are defined by a Lagrangian."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from hamgen.checks import Array, common_shape, entries, real_array, states
from hamgen.errors import InputError, ModelError
from hamgen.symbolic.legendre import mechanics
from hamgen.symbolic.legendre.transform import hamiltonian_of
from hamgen.symbolic.model import Model
from hamgen.symbolic.parsing.formulas import name_of
from hamgen.systems.compiled import Evaluator
from hamgen.systems.system import System

_System = TypeVar("_System", bound=System)


def transformed(
    hamiltonian: Callable[..., _System],
    L: Any,
    q: list[Any] | None,
    v: list[Any] | None,
    p: list[Any] | None,
    **keywords: Any,
) -> _System:
    """What `Hamiltonian.from_lagrangian` returns. The keywords are those of `Hamiltonian`."""
    if mechanics.is_lagranges_method(L):
        L, coordinates = mechanics.unpacked(L)
        q = q or coordinates
    if q is None:
        raise ModelError("q is missing; list the coordinates, or give a LagrangesMethod")
    v = mechanics.derivatives_of(q) if v is None else v
    for role, given in (("v", v), ("p", p)):
        if given is not None and len(given) != len(q):
            raise ModelError(
                f"q has {len(q)} symbol(s) and {role} has {len(given)}; give as many of each"
            )
    params = [key for key, _ in entries(keywords["params"], "params", ModelError)]
    taken = set(map(mechanics.stem_of, [*q, *v, *(p or ()), *params, keywords["time"]]))
    L, v = mechanics.with_plain_velocities(L, q, v, taken)
    if keywords["time"] is None:
        keywords["time"] = mechanics.explicit_time(L, q)

    # L is checked and compiled as a Hamiltonian with v for p, whose dq/dt is then ∂L/∂v.
    try:
        source = hamiltonian(L, q, v, **keywords)
    except ModelError as error:
        raise ModelError(re.sub(r"^H\b", "L", str(error))) from None
    q = list(source.variables[: len(q)])
    p = p or [mechanics.new_symbol(f"p_{mechanics.stem_of(each)}", taken) for each in q]
    named = {"params": source.params, "time": source.time, "name": source.name}
    plain = hamiltonian(0, q, p, **named).model
    if source.model.weights or plain.weights:
        raise ModelError("with a Lagrangian, each velocity and momentum must be a single symbol")
    momenta = plain.variables[len(q) :]
    H = hamiltonian_of(source.model, momenta, source.params.values())
    system = hamiltonian(H, q, momenta, **named)
    vars(system)["model"] = replace(system.model, units=source.model.units, lagrangian=source.model)
    return system


def momenta_of(model: Model, values: Array, q: Any, v: Any, t: Any) -> Array:
    """What `Hamiltonian.momenta` returns."""
    if model.lagrangian is None:
        names = ", ".join(map(name_of, model.variables[len(model.variables) // 2 :][:3]))
        raise InputError(
            "this system has no Lagrangian to give momenta from velocities; define it with "
            f"Hamiltonian.from_lagrangian, or give its momenta ({names}) directly"
        )
    n = len(model.variables) // 2
    q = states(np.atleast_1d(real_array(model.plain.number(q, "q", ["m", "rad"]), "q")), n, "q")
    v = states(np.atleast_1d(real_array(model.plain.number(v, "v", ["m/s", "1/s"]), "v")), n, "v")
    common_shape({"q": q.shape, "v": v.shape})
    x = np.concatenate(np.broadcast_arrays(q, v), axis=-1)
    return Evaluator(model.lagrangian, "rhs", values)(t, x)[..., :n].copy()
