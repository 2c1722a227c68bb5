"""Compare a converted system with the library that it came from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import sympy as sp

from hamgen.checks import Array
from hamgen.errors import ModelError
from hamgen.potentials.frame import at, px, py, pz, x, y, z
from hamgen.systems import Hamiltonian

t = sp.Symbol("t")
# The potential at a position and a time, followed by the force.
Field = Callable[[Array, float], Sequence[float]]

_POINTS = 48
_REACH = 30  # how far inside the least length, and outside the greatest, to look
_TOLERANCE = 1e-7  # the libraries' own sums and quadratures lose some digits


@dataclass(frozen=True)
class Component:
    """One of the potentials that a model is the sum of."""

    name: str
    formula: sp.Expr
    original: Field
    lengths: Sequence[float]  # the sizes and the times at which something happens
    moments: Sequence[float] = ()


def hamiltonian(
    potential: sp.Expr, dim: int, frame: sp.Expr = sp.S.Zero, **keywords: object
) -> Hamiltonian:
    """A particle of unit mass in the first `dim` of x, y and z. `frame` is added to H."""
    q, p = [x, y, z], [px, py, pz]
    H = (px**2 + py**2 + pz**2) / 2 + frame + potential
    H = at(H, **{each.name: sp.S.Zero for each in q[dim:] + p[dim:]}) if dim < 3 else H
    return Hamiltonian(H, q[:dim], p[:dim], time=t if H.has(t) else None, **keywords)  # type: ignore[arg-type]


def check(system: Hamiltonian, components: Sequence[Component], library: str) -> None:
    """Refuse, by the name of a component, a system that is not their sum at scattered points."""
    dim = system.dim // 2
    positions, times = _scattered(components, dim)
    with np.errstate(all="ignore"):
        fields = np.array(
            [list(map(each.original, positions, times)) for each in components], dtype=float
        )
        if not (fault := _fault(system, positions, times, fields)):
            return
        name = "the sum of the potentials"
        for component, field in zip(components, fields, strict=True):
            alone = hamiltonian(component.formula, dim, params=system.params)
            if own := _fault(alone, positions, times, field[None]):
                name, fault = component.name, own
                break
    raise ModelError(
        f"{name} cannot be converted: {fault} {library}'s. Write it with hamgen.potentials, or "
        "leave it out"
    )


def _scattered(components: Sequence[Component], dim: int) -> tuple[Array, Array]:
    rng = np.random.default_rng(0)
    lengths = [abs(size) for each in components for size in each.lengths if size] or [1.0]
    radii = np.geomspace(min(lengths) / _REACH, max(lengths) * _REACH, _POINTS)
    radii[1::2] = np.resize(lengths, _POINTS // 2) * rng.uniform(0.2, 2, _POINTS // 2)
    directions = rng.normal(size=(_POINTS, dim))
    directions[::3, 2:] *= 0.05  # discs and bars are thin
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    moments = np.unique([0.0, *(moment for each in components for moment in each.moments)])
    margin = max(float(np.ptp(moments)), 10)
    edges = np.array([moments[0] - margin, *moments, moments[-1] + margin])
    spans = rng.permutation(_POINTS) % (len(edges) - 1)
    return radii[:, None] * directions, rng.uniform(edges[spans], edges[spans + 1])


def _fault(system: Hamiltonian, positions: Array, times: Array, fields: Array) -> str:
    """How the system differs from the sum of `fields`: (components, points, 1 + dim)."""
    dim = positions.shape[1]
    states = np.hstack([positions, np.zeros_like(positions)])
    depths, pulls = abs(fields[..., 0]).sum(0), np.linalg.norm(fields[..., 1:], axis=-1).sum(0)
    wanted, radii = fields.sum(axis=0), np.linalg.norm(positions, axis=1)
    slips = np.linalg.norm(system.rhs(times, states)[:, dim:] - wanted[:, 1:], axis=1)
    gaps = abs(system.energy(states, t=times) - wanted[:, 0])
    # Where a force fades out, rounding in the potential is all that is left of it.
    for what, errors, sizes in (
        ("force", slips, pulls + 1e-6 * depths / radii),
        ("value", gaps, depths + pulls * radii),
    ):
        shares = np.nan_to_num(errors / (sizes + 1e-300), nan=np.inf)
        if shares[worst := int(np.argmax(shares))] > _TOLERANCE:
            place = ", ".join(f"{each:.3g}" for each in positions[worst])
            size = f"by {shares[worst]:.1e}" if shares[worst] < 1e300 else "or is not finite,"
            return f"at ({place}) and t = {times[worst]:.3g} its {what} differs {size} from"
    return ""


def known_class(source: object, known: Sequence[str], library: str, methods: Sequence[str]) -> str:
    """The name of the library's class that gives `source` its forces."""
    for kind in type(source).__mro__:
        if kind.__module__.partition(".")[0] == library and kind.__name__ in known:
            return kind.__name__
        if not vars(kind).keys().isdisjoint(methods):
            break
    raise ModelError(
        f"{type(source).__name__.lstrip('_')} cannot be converted: hamgen has no formula for it. "
        "Write it with hamgen.potentials or a hamgen.Table, or leave it out"
    )
