"""Write a SymPy formula as text that the parser reads back."""

from collections.abc import Collection

import sympy as sp
from sympy.core.relational import Relational
from sympy.logic.boolalg import BooleanAtom

from hamgen.symbolic.graph.functions import ELEMENTARY, PUBLIC
from hamgen.symbolic.parsing.calls import MAX_CHOICES, NAMES
from hamgen.symbolic.parsing.formulas import is_symbol, name_of, symbols_in
from hamgen.symbolic.parsing.integrals import is_constant
from hamgen.symbolic.parsing.tokens import is_plain, quoted
from hamgen.symbolic.tables.calls import TableCall

# A symbol may bear the name of a special function, as gamma often does, and needs no quotes.
_RESERVED = {*NAMES, "pi", "True", "False", "and", "or", "not"} - (PUBLIC.keys() - ELEMENTARY)


class Writer:
    """Writes formulas readably. `declared` are the names of the model's symbols."""

    def __init__(self, declared: Collection[str]) -> None:
        self._declared = declared

    def formula(self, expr: sp.Expr) -> str:
        """The text of a whole formula."""
        return self._value(expr)

    def _value(self, expr: sp.Expr) -> str:
        if is_symbol(expr):
            return self._name(name_of(expr))
        if expr.is_Rational:
            return str(expr)
        if expr is sp.pi:
            return "acos(-1)" if "pi" in self._declared else "pi"
        if expr is sp.E:
            return "exp(1)"
        if expr.is_Add:
            first, *others = map(self._part, sorted(expr.args, key=sp.default_sort_key))
            return first + "".join(f" - {t[1:]}" if t[0] == "-" else f" + {t}" for t in others)
        if expr.is_Mul:
            return self._product(expr)
        if expr.is_Pow:
            return f"{self._operand(expr.base)}^{self._operand(expr.exp)}"
        if isinstance(expr, sp.Piecewise):
            return self._piecewise(
                [f"({self._part(v)}, {self.condition(c)})" for v, c in expr.args]
            )
        if isinstance(expr, sp.Integral) and not is_constant(expr):
            return self._integral(expr)
        if type(expr).__name__ not in ELEMENTARY and expr.is_Function and is_constant(expr):
            return repr(float(expr.evalf(30)))  # which format 1 can hold
        if isinstance(expr, sp.gamma) and "gamma" in self._declared:
            return f"tgamma({self._part(expr.args[0])})"
        if isinstance(expr, TableCall):
            return f"{type(expr).__name__}({', '.join(map(self._part, expr.args))})"
        if type(expr).__name__ in NAMES and not isinstance(expr, sp.Integral):
            return f"{type(expr).__name__}({', '.join(map(self._part, expr.args))})"
        return repr(float(expr.evalf(30)))  # a Float, or a constant such as gamma(1/3)

    def _part(self, expr: sp.Expr) -> str:
        return self._value(expr)

    def _integral(self, expr: sp.Integral) -> str:
        *inner, (bound, *limits) = expr.limits
        integrand = sp.Integral(expr.function, *inner) if inner else expr.function
        # A text knows symbols by their names alone.
        taken = {*self._declared, *(name_of(x) for x in integrand.atoms(sp.Symbol) - {bound})}
        name = bound.name if isinstance(bound, sp.Symbol) else "u"
        while name in taken:
            name += "_"
        endless = "inf" if "oo" in self._declared else "oo"
        ends = {sp.oo: endless, -sp.oo: f"-{endless}"}
        parts = [self._name(name), *(ends.get(each) or self._part(each) for each in limits)]
        renamed = integrand.xreplace({bound: sp.Symbol(name)})
        return f"Integral({self._part(renamed)}, ({', '.join(parts)}))"

    def _name(self, name: str) -> str:
        return name if is_plain(name) and name not in _RESERVED else quoted(name)

    def _operand(self, expr: sp.Expr, *, of_product: bool = False) -> str:
        text = self._part(expr)
        is_ratio = "/" in text and expr.is_number
        is_loose = expr.is_Add or expr.is_Mul or (expr.is_Pow and not of_product)
        return f"({text})" if is_loose or is_ratio or text[0] == "-" else text

    def _product(self, expr: sp.Expr) -> str:
        coefficient, rest = expr.as_coeff_Mul()
        above, below = abs(coefficient).as_numer_denom()
        factors = [*([] if above is sp.S.One else [above]), *sp.Mul.make_args(rest)]
        text = "*".join(self._operand(factor, of_product=True) for factor in factors)
        text += "" if below is sp.S.One else f"/{below}"
        if coefficient.is_negative:
            # SymPy would carry a bare sign into a sum that follows it.
            return "-1*" + text if text[0] == "(" else "-" + text
        return text

    def _piecewise(self, pieces: list[str]) -> str:
        if len(pieces) > MAX_CHOICES:
            rest = self._piecewise(pieces[MAX_CHOICES - 1 :])
            pieces = [*pieces[: MAX_CHOICES - 1], f"(UnevaluatedExpr({rest}), 0 < 1)"]
        return f"Piecewise({', '.join(pieces)})"

    def condition(self, expr: sp.Basic) -> str:
        """An inequality, or a combination of them."""
        if isinstance(expr, BooleanAtom):
            return f"0 < {int(bool(expr))}" if str(expr) in self._declared else str(expr)
        if isinstance(expr, Relational):
            return f"{self._part(expr.lhs)} {expr.rel_op} {self._part(expr.rhs)}"
        if isinstance(expr, sp.And | sp.Or):
            joint = " & " if isinstance(expr, sp.And) else " | "
            return joint.join(f"({self.condition(arg)})" for arg in expr.args)
        if isinstance(expr, sp.Not):
            return f"~({self.condition(expr.args[0])})"
        return self.condition(expr.to_nnf(simplify=False))


class VerbatimWriter(Writer):
    """For the rare formula that SymPy would rearrange or round on reading it.

    Every name is quoted, every part is shielded, and a constant is the exact ratio of its double.
    """

    def formula(self, expr: sp.Expr) -> str:
        """The text of a whole formula."""
        if next(symbols_in(expr), None) is None:
            # One quoted name keeps a symbol called "2" from being read in the number 2.
            return f"{self._part(expr)} + 0*{quoted(next(iter(self._declared)))}"
        return self._value(expr)

    def _part(self, expr: sp.Expr) -> str:
        if is_constant(expr) and not expr.is_Rational:
            double = float(expr.evalf(30))
            return str(sp.Rational(double)) if 1e-280 < abs(double) < 1e280 else repr(double)
        text = self._value(expr)
        return text if expr.is_Atom or is_symbol(expr) else f"UnevaluatedExpr({text})"

    def _name(self, name: str) -> str:
        return quoted(name)
