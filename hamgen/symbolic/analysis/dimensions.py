"""The dimensions that a model's quantities can have, and their conversion to plain numbers.

A number in a formula may stand for any dimension, so only the form of H says anything: a
coordinate whose kinetic energy is p²/2 is a length, unless it is the argument of a sine.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from hamgen.quantities import own_unit, unit_within
from hamgen.symbolic.graph.algebra import ZERO, constant, of, variable
from hamgen.symbolic.graph.derivatives import along
from hamgen.symbolic.graph.division import divided
from hamgen.symbolic.graph.nodes import in_order
from hamgen.symbolic.graph.structure import degree
from hamgen.symbolic.parsing.formulas import name_of

if TYPE_CHECKING:
    from hamgen.symbolic.model import Model

_LENGTH, _ANGLE = "m", "rad"
_VELOCITIES = {_LENGTH: "m/s", _ANGLE: "1/s"}
_MOMENTA = ("m/s", "kg m/s", "m2/s", "kg m2/s", "1/s")
_ENERGIES = ("m2/s2", "J", "1/s2")


class Plain:
    """Turns the quantities in an argument into plain numbers, in a model's units.

    Without units each method returns its argument, and `hamgen.checks` refuses any quantity.
    """

    def __init__(self, model: "Model") -> None:
        self._model, self._units = model, model.units

    def time(self, value: Any, role: str) -> Any:
        """A time, or several."""
        return self.number(value, role, ["s"])

    def number(self, value: Any, role: str, allowed: Sequence[str] = ()) -> Any:
        """A quantity like one of the units `allowed`, or of any dimension."""
        return value if self._units is None else self._units.convert(value, role, allowed)

    def energy(self, value: Any, role: str = "energy") -> Any:
        """Values of H."""
        return self.number(value, role, self._energies) if self._applies(value) else value

    def variable(self, index: int, value: Any, role: str) -> Any:
        """Values of one variable."""
        return self.number(value, role, self._variables[index]) if self._applies(value) else value

    def parameter(self, index: int, value: Any, role: str) -> Any:
        """Values of one parameter, whose dimension is known if its default was a quantity."""
        if self._units is None:
            return value
        unit = dict(self._units.params).get(name_of(self._model.params[index]))
        return self.number(value, role, [] if unit is None else [unit])

    def named(self, key: object, value: Any, role: str) -> Any:
        """Values of the variable or parameter `key`, or else of the energy."""
        index, dim = self._model.names.find(key), len(self._model.variables)
        if index is None or index >= dim + len(self._model.params):
            return self.energy(value, role)
        if index < dim:
            return self.variable(index, value, role)
        return self.parameter(index - dim, value, role)

    def states(self, value: Any, role: str) -> Any:
        """States or deviation vectors, as nested lists whose innermost run over the variables."""
        if not self._applies(value):
            return value
        names = [f"{name_of(x)} in {role}" for x in self._model.variables]
        if own_unit(value) is not None or not hasattr(value, "__len__"):
            return [self.variable(i, value, name) for i, name in enumerate(names)][0]  # noqa: RUF015
        if len(value) == len(names) and all(map(_is_scalar, value)):
            return [self.variable(i, each, names[i]) for i, each in enumerate(value)]
        return [
            self.number(row, role) if _is_scalar(row) else self.states(row, role) for row in value
        ]

    def _applies(self, value: Any) -> bool:
        return self._units is not None and unit_within(value) is not None

    @cached_property
    def _unit_masses(self) -> dict[int, tuple[str, ...]]:
        """The dimensions of each coordinate whose momentum variable is its velocity."""
        model, n = self._model, len(self._model.variables) // 2
        phases = [
            node.args[0] for node in in_order([model.values[0].node]) if node.op in ("sin", "cos")
        ]
        found: dict[int, tuple[str, ...]] = {}
        for i in range(n):
            q, p = ([(variable("x", j), constant(1))] for j in (i, n + i))
            (inertia,) = along(along(model.values, p), p)
            weight = model.weight_values[i] if model.weights else constant(1)
            if divided(inertia, weight) == constant(1):
                linear = [of(each) for each in phases if degree(each, {q[0][0].node}) == 1]
                is_phase = any(slope.is_constant and slope != ZERO for slope in along(linear, q))
                found[i] = (_ANGLE, _LENGTH) if is_phase else (_LENGTH,)
        return found

    @cached_property
    def _variables(self) -> list[Sequence[str]]:
        known, n = self._unit_masses, len(self._model.variables) // 2
        coordinates: list[Sequence[str]] = [known.get(i, (_LENGTH, _ANGLE)) for i in range(n)]
        return coordinates + [
            [_VELOCITIES[each] for each in known[i]] if i in known else _MOMENTA for i in range(n)
        ]

    @property
    def _energies(self) -> Sequence[str]:
        is_specific = (_LENGTH,) in self._unit_masses.values() and not self._model.weights
        return _ENERGIES[:1] if is_specific else _ENERGIES


def _is_scalar(value: Any) -> bool:
    return not isinstance(value, list | tuple) and not getattr(value, "ndim", 0)
