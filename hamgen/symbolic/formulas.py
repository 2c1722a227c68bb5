"""Accept a user's formula: bound its size, write out its sums, and tie its symbols to names."""

import difflib
from collections.abc import Iterable, Iterator, Sequence
from numbers import Real
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.matrices.expressions.matexpr import MatrixElement

from hamgen.errors import HamgenError, InputError, ModelError
from hamgen.symbolic.parser import parse

MAX_DEPTH = 100
MAX_OPERATIONS = 500_000
_SYMBOL_TYPES = (sp.Symbol, sp.Indexed, AppliedUndef, MatrixElement)


def is_symbol(item: object) -> bool:
    """Whether `item` can name a variable: `x`, `q[3]`, or `theta(t)` from mechanics."""
    return isinstance(item, _SYMBOL_TYPES)


def name_of(symbol: Any) -> str:
    """The name by which a symbol can be given as a string."""
    if isinstance(symbol, str):
        return symbol
    return symbol.name if isinstance(symbol, sp.Symbol) else str(symbol)


def symbols_in(formula: sp.Basic) -> Iterator[sp.Expr]:
    """Every occurrence of a symbol, without looking inside `q[i]` or `theta(t)`."""
    stack = [formula]
    while stack:
        item = stack.pop()
        if is_symbol(item):
            yield item
        else:
            stack.extend(item.args)


class Names:
    """Finds declared symbols by identity, or else by name, whatever their assumptions."""

    def __init__(self, symbols: Sequence[sp.Expr]) -> None:
        self.symbols = tuple(symbols)
        self._index: dict[Any, int] = {}
        for index, symbol in enumerate(symbols):
            if isinstance(symbol, AppliedUndef):
                self._index[symbol.func.__name__] = index
        for index, symbol in enumerate(symbols):
            self._index[name_of(symbol)] = self._index[symbol] = index

    def find(self, key: object) -> int | None:
        """The position of a symbol or a name, if it is declared."""
        if not (isinstance(key, str) or is_symbol(key)):
            return None
        index = self._index.get(key)
        return self._index.get(name_of(key)) if index is None else index

    def index(self, key: object, role: str, error: type[HamgenError] = InputError) -> int:
        """The position of a symbol or a name, or an error that lists the choices."""
        index = self.find(key)
        if index is None:
            names = [name_of(symbol) for symbol in self.symbols]
            close = difflib.get_close_matches(name_of(key), names, n=1)
            hint = f"did you mean {close[0]!r}? " if close else ""
            choices = f"the choices are {listing(names)}" if names else "the system has none"
            raise error(f"{name_of(key)!r} is not a {role} of this system; {hint}{choices}")
        return index

    def by_name(self) -> dict[str, sp.Expr]:
        """The table that the parser needs."""
        return {key: self.symbols[i] for key, i in self._index.items() if isinstance(key, str)}


def listing(names: Iterable[str], most: int = 12) -> str:
    """Names for a message, cut short if there are many."""
    names = list(names)
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if names[most:] else "")


def read_formula(formula: object, names: Names, role: str) -> sp.Basic:
    """A SymPy expression, a string or a number as an expression of bounded size, with no `Sum`."""
    if isinstance(formula, sp.MatrixBase) and formula.shape == (1, 1):
        formula = formula[0]
    if isinstance(formula, str):
        formula = parse(formula, names.by_name())
    elif isinstance(formula, Real) and not isinstance(formula, sp.Basic):
        formula = sp.Integer(formula) if isinstance(formula, int) else sp.Float(float(formula))
    elif isinstance(formula, sp.Poly):
        formula = formula.as_expr()
    if not isinstance(formula, sp.Basic) or formula.is_Matrix:
        raise ModelError(
            f"{role} must be one SymPy expression or a string, not a {type(formula).__name__}"
        )
    _size(formula, role, {}, 0)
    return _written_out(formula, role)


def bind(formula: sp.Basic, names: Names, role: str) -> sp.Basic:
    """The formula in exactly the declared symbols, or an error that names the others."""
    found = {symbol: names.find(symbol) for symbol in set(symbols_in(formula))}
    unknown = sorted(name_of(symbol) for symbol, index in found.items() if index is None)
    if unknown:
        raise ModelError(
            f"{role} holds {listing(unknown)}, which the system does not declare and hamgen does "
            "not know as a function; make each a coordinate, give it a value in params=, or name "
            "it as time="
        )
    declared = {symbol: names.symbols[i] for symbol, i in found.items() if i is not None}
    return formula.xreplace({old: new for old, new in declared.items() if old != new})


def _size(
    item: sp.Basic, role: str, sizes: dict[int, tuple[int, int]], above: int
) -> tuple[int, int]:
    """The operations and depth of a formula. Shared parts count each time but are walked once."""
    if id(item) not in sizes:
        parts = [] if above > MAX_DEPTH else [_size(a, role, sizes, above + 1) for a in item.args]
        count = 1 + sum(part[0] for part in parts)
        if isinstance(item, sp.Sum | sp.Product):
            for limit in item.limits:
                length = limit[-1] - limit[1] + 1
                count *= max(1, abs(int(length))) if length.is_Integer else 1
        sizes[id(item)] = count, 1 + max((part[1] for part in parts), default=0)
    count, depth = sizes[id(item)]
    if above + depth > MAX_DEPTH:
        raise ModelError(f"{role} is nested deeper than the limit of {MAX_DEPTH}; flatten it")
    if count > MAX_OPERATIONS:
        raise ModelError(f"{role} is larger than the limit of {MAX_OPERATIONS:,} operations")
    return count, depth


def _written_out(formula: sp.Basic, role: str) -> sp.Basic:
    """Replace sums and products by their terms, and carry out derivatives."""
    budget = MAX_OPERATIONS

    def write(item: sp.Basic) -> sp.Basic:
        nonlocal budget
        budget -= 1
        if budget < 0:
            raise ModelError(f"{role} is larger than the limit of {MAX_OPERATIONS:,} operations")
        if isinstance(item, sp.Sum | sp.Product):
            *inner, (index, low, high) = item.limits
            if not (low.is_Integer and high.is_Integer and high >= low - 1):
                raise ModelError(
                    f"{role} holds {item}, whose limits are not rising whole numbers; "
                    "substitute numbers for them"
                )
            body = item.func(item.function, *inner) if inner else item.function
            terms = [write(body.xreplace({index: sp.Integer(i)})) for i in range(low, high + 1)]
            return (sp.Add if isinstance(item, sp.Sum) else sp.Mul)(*terms)
        if is_symbol(item):
            return item
        args = [write(arg) for arg in item.args]
        if any(new is not old for new, old in zip(args, item.args, strict=True)):
            item = item.func(*args)
        return item.doit(deep=False) if isinstance(item, sp.Derivative) else item

    return write(formula)
