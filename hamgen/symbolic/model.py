"""A system's checked definition."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from hashlib import blake2b
from typing import Any, Literal

import sympy as sp

from hamgen.errors import ModelError
from hamgen.symbolic.analysis.dimensions import Plain
from hamgen.symbolic.graph.algebra import Value, variable
from hamgen.symbolic.lowering import Lowering
from hamgen.symbolic.parsing.formulas import (
    Names,
    bind,
    is_symbol,
    name_of,
    read_formula,
    symbols_in,
)
from hamgen.symbolic.parsing.momenta import weight_and_variable
from hamgen.symbolic.rewrites.switched_off import without_idle_poles
from hamgen.symbolic.tables.calls import TextWithTables, tables_in
from hamgen.symbolic.tables.table import Table
from hamgen.units import Units

Kind = Literal["hamiltonian", "flow", "map"]


@dataclass(frozen=True, eq=False)
class Model:
    """Symbols and formulas: H alone, or one right-hand side for each variable."""

    kind: Kind
    variables: tuple[sp.Expr, ...]
    params: tuple[sp.Expr, ...]
    time: sp.Expr | None
    formulas: tuple[sp.Expr, ...]
    periods: tuple[float, ...]  # one for each variable; 0 where it does not wrap
    weights: tuple[sp.Expr, ...] = ()  # each momentum over its variable; none if all are 1
    units: Units | None = None
    lagrangian: "Model | None" = None  # if H came from one: the formula L, in q and then v

    def __reduce__(self) -> tuple[Any, ...]:
        return Model, tuple(getattr(self, field.name) for field in fields(self))

    @cached_property
    def names(self) -> Names:
        """The variables, then the parameters, then the time."""
        return Names([*self.variables, *self.params, *([] if self.time is None else [self.time])])

    @cached_property
    def variable_names(self) -> Names:
        """The variables alone."""
        return Names(self.variables)

    @cached_property
    def param_names(self) -> Names:
        """The parameters alone."""
        return Names(self.params)

    @cached_property
    def values(self) -> tuple[Value, ...]:
        """The formulas on the expression graph."""
        # A term that a weight of 0 switches off still exerts its force.
        return self.plain_values if self.weights else without_idle_poles(self.plain_values)

    @cached_property
    def plain_values(self) -> tuple[Value, ...]:
        """The same, where m/r has its pole even if m is 0."""
        lowering = self.lowering(_role(self.kind))
        return tuple(lowering.value(formula) for formula in self.formulas)

    @cached_property
    def weight_values(self) -> tuple[Value, ...]:
        """The weights on the expression graph."""
        return tuple(map(self.lowering("a momentum").value, self.weights))

    @cached_property
    def plain(self) -> Plain:
        """Converts quantities to the model's units."""
        return Plain(self)

    @cached_property
    def digest(self) -> str:
        """Identifies the mathematics, whatever the names and the parameters' values."""
        shape = self.kind, len(self.variables), len(self.params), self.periods
        return digest_of(self.values + self.weight_values, shape)

    @cached_property
    def tables(self) -> list[Table]:
        """The tables that the formulas call."""
        return tables_in(self.formulas)

    def lowering(self, role: str) -> Lowering:
        """Lowers formulas in this model's symbols."""
        inputs = {x: variable("x", i) for i, x in enumerate(self.variables)}
        inputs |= {param: variable("par", i) for i, param in enumerate(self.params)}
        if self.time is not None:
            inputs[self.time] = variable("t")
        return Lowering(inputs, role)

    def read(self, formula: object, role: str) -> sp.Basic:
        """A further formula in this model's symbols, such as an observable."""
        if isinstance(formula, str):
            formula = TextWithTables(formula, self.tables)
        return bind(read_formula(formula, self.names, role), self.names, role)


def digest_of(values: Iterable[Value], extra: object = None) -> str:
    """A digest of values and of anything else with a stable `repr`."""
    text = repr([extra, *((value.factor, value.node.digest) for value in values)])
    return blake2b(text.encode(), digest_size=16).hexdigest()


def define(
    kind: Kind,
    formulas: Iterable[object],
    variables: Iterable[object],
    params: Iterable[object],
    time: object = None,
    periods: Mapping[Any, float] | None = None,
    units: Units | None = None,
) -> Model:
    """Check a user's definition, raising `ModelError` at its first fault."""
    variables, params = list(variables), list(params)
    weights: Iterable[sp.Expr] = ()
    if kind == "hamiltonian" and variables:
        n, constants = len(variables) // 2, Names(_as_symbols(params, {}))
        factors = [weight_and_variable(momentum, constants) for momentum in variables[n:]]
        variables[n:] = [symbol for _, symbol in factors]
        if any(weight != 1 for weight, _ in factors):
            weights = [weight for weight, _ in factors]
    declared = [*variables, *params, *([] if time is None else [time])]
    if not variables:
        raise ModelError("a system needs at least one variable, and got none")
    names = Names(_as_symbols(declared, {}))
    read = [read_formula(formula, names, _role(kind)) for formula in formulas]
    # A symbol declared by name is the one that the formulas use, with its assumptions.
    used = Names([symbol for formula in read for symbol in symbols_in(formula)]).by_name()
    names = Names(_as_symbols(declared, used))
    dim = len(variables)
    state = Names(names.symbols[:dim])
    wraps = {state.index(x, "variable", ModelError): size for x, size in (periods or {}).items()}
    model = Model(
        kind,
        state.symbols,
        names.symbols[dim : dim + len(params)],
        None if time is None else names.symbols[-1],
        tuple(bind(formula, names, _role(kind)) for formula in read),
        tuple(wraps.get(i, 0.0) for i in range(dim)),
        tuple(bind(weight, names, "a momentum") for weight in weights),
        units,
    )
    model.digest  # noqa: B018 - lowering is the last check
    return model


def _role(kind: Kind) -> str:
    return {"hamiltonian": "H", "flow": "an equation", "map": "an update"}[kind]


def _as_symbols(declared: list[object], used: Mapping[str, sp.Expr]) -> list[sp.Expr]:
    symbols: dict[str, sp.Expr] = {}
    for item in declared:
        if not (is_symbol(item) or (isinstance(item, str) and item.strip())):
            raise ModelError(
                f"{item!r} cannot be a variable or a parameter; give a symbol or a name"
            )
        symbol = used.get(item, sp.Symbol(item)) if isinstance(item, str) else item
        name = name_of(symbol)
        if name in symbols:
            raise ModelError(
                f"{name} is declared twice; each variable, parameter and time needs its own name"
            )
        symbols[name] = symbol
    return list(symbols.values())
