"""Bound a formula's size, and write out its sums, products and derivatives."""

import sympy as sp

from hamgen.errors import ModelError

MAX_DEPTH = 100
MAX_OPERATIONS = 500_000


def written_out(formula: sp.Basic, role: str) -> sp.Basic:
    """The formula with no `Sum`, `Product` or `Derivative`, or an error if it is too large."""
    _size(formula, role, {}, 0)
    budget = MAX_OPERATIONS  # the size of a sum whose limits vary is only an estimate

    def write(item: sp.Basic) -> sp.Basic:
        nonlocal budget
        budget -= 1
        if budget < 0:
            raise _too_large(role)
        if isinstance(item, sp.Sum | sp.Product):
            indices = _indices(item)
            if indices is None:
                raise ModelError(
                    f"{role} holds {item}, whose limits are not rising whole numbers; "
                    "substitute numbers for them"
                )
            terms = [write(_term(item, index)) for index in indices]
            return (sp.Add if isinstance(item, sp.Sum) else sp.Mul)(*terms)
        if isinstance(item, sp.Piecewise) and item.args[-1].expr is sp.nan:
            return write(sp.Piecewise(*item.args[:-1]))  # SymPy's way to say "no default"
        args = [write(arg) for arg in item.args]
        if any(new is not old for new, old in zip(args, item.args, strict=True)):
            item = item.func(*args)
        return _carried_out(item, role) if isinstance(item, sp.Derivative) else item

    return write(formula)


def _indices(series: sp.Expr) -> range | None:
    """The values of the outermost index, if its limits are numbers."""
    _, low, high = series.limits[-1]
    is_finite = low.is_Integer and high.is_Integer and high >= low - 1
    return range(low, high + 1) if is_finite else None


def _term(series: sp.Expr, value: int) -> sp.Expr:
    *inner, (index, _, _) = series.limits
    body = series.func(series.function, *inner) if inner else series.function
    return body.xreplace({index: sp.Integer(value)})


def _carried_out(derivative: sp.Derivative, role: str) -> sp.Expr:
    real = {symbol: sp.Dummy(real=True) for symbol in derivative.variables if symbol.is_Symbol}
    result = derivative.xreplace(real).doit(deep=False)
    if result.has(sp.Derivative):
        raise ModelError(
            f"{role} holds {derivative}, which cannot be worked out; write it in coordinates and "
            "momenta, not velocities"
        )
    return result.xreplace({dummy: symbol for symbol, dummy in real.items()})


def _size(
    item: sp.Basic, role: str, sizes: dict[int, tuple[int, int]], above: int
) -> tuple[int, int]:
    """The operations and depth of a formula. Shared parts count each time but are walked once."""
    if id(item) not in sizes:
        parts = [] if above > MAX_DEPTH else [_size(a, role, sizes, above + 1) for a in item.args]
        count = 1 + sum(part[0] for part in parts)
        if isinstance(item, sp.Sum | sp.Product) and (indices := _indices(item)):
            length = indices.stop - indices.start
            if length > MAX_OPERATIONS:  # before SymPy works out a term such as 9**i
                raise _too_large(role)
            # The first and the last term tell how long any inner sums get.
            terms = [_term(item, index) for index in {indices[0], indices[-1]}]
            counts = [_size(term, role, {}, above)[0] for term in terms]
            count = length * sum(counts) // len(counts)
        sizes[id(item)] = count, 1 + max((part[1] for part in parts), default=0)
    count, depth = sizes[id(item)]
    if above + depth > MAX_DEPTH:
        raise ModelError(f"{role} is nested deeper than the limit of {MAX_DEPTH}; flatten it")
    if count > MAX_OPERATIONS:
        raise _too_large(role)
    return count, depth


def _too_large(role: str) -> ModelError:
    return ModelError(f"{role} is larger than the limit of {MAX_OPERATIONS:,} operations")
