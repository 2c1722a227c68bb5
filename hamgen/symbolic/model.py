"""A system's checked definition."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from hashlib import blake2b
from typing import Any, Literal

import sympy as sp

from hamgen.errors import ModelError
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

    def __reduce__(self) -> tuple[Any, ...]:
        return Model, (
            self.kind,
            self.variables,
            self.params,
            self.time,
            self.formulas,
            self.periods,
        )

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
        lowering = self.lowering(_role(self.kind))
        return tuple(lowering.value(formula) for formula in self.formulas)

    @cached_property
    def digest(self) -> str:
        """Identifies the mathematics, whatever the names and the parameters' values."""
        shape = self.kind, len(self.variables), len(self.params), self.periods
        return digest_of(self.values, shape)

    def lowering(self, role: str) -> Lowering:
        """Lowers formulas in this model's symbols."""
        inputs = {x: variable("x", i) for i, x in enumerate(self.variables)}
        inputs |= {param: variable("par", i) for i, param in enumerate(self.params)}
        if self.time is not None:
            inputs[self.time] = variable("t")
        return Lowering(inputs, role)

    def read(self, formula: object, role: str) -> sp.Basic:
        """A further formula in this model's symbols, such as an observable."""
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
) -> Model:
    """Check a user's definition, raising `ModelError` at its first fault."""
    variables, params = list(variables), list(params)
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
    )
    model.values  # noqa: B018 - lowering is the last check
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
