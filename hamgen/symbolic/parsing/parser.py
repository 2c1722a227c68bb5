"""Turn a formula's text into a SymPy expression without evaluating any of it as Python."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import sympy as sp

from hamgen.errors import ModelError
from hamgen.symbolic.parsing import calls
from hamgen.symbolic.parsing.bounded import Arithmetic, Refusal, number
from hamgen.symbolic.parsing.integrals import integral_of
from hamgen.symbolic.parsing.tokens import SymbolTable, Token, error_at, tokenize
from hamgen.symbolic.tables.calls import TextWithTables, call_of

MAX_DEPTH = 100

_OR, _AND, _NOT, _COMPARE, _SUM, _PRODUCT, _SIGN, _POWER = range(1, 9)
_COMPARISONS = {"<": sp.Lt, "<=": sp.Le, ">": sp.Gt, ">=": sp.Ge, "==": sp.Eq, "!=": sp.Ne}
_PRECEDENCE = {
    "|": _OR,
    "&": _AND,
    **dict.fromkeys(_COMPARISONS, _COMPARE),
    **dict.fromkeys("+-", _SUM),
    **dict.fromkeys("*/", _PRODUCT),
    "^": _POWER,
}
_CLOSING = {"(": ")", "[": "]"}
# Mathematica and SymPy give these their two arguments in opposite orders.
_TWO_ORDERS = {"log": "log(x, base)", "arctan": "atan2(y, x)"}
_STRAY = {
    ",": "the decimal mark is a point, and commas part only a function's arguments",
    "|": "write abs(x) for |x|",
    "[": "declare a subscripted name such as q[3] exactly as it is written; a product needs a *",
}
_CONSTANTS = {"pi": sp.pi, "π": sp.pi, "True": sp.true, "False": sp.false}


def parse(text: str, symbols: Mapping[str, sp.Expr]) -> sp.Basic:
    """Read a formula or a condition.

    Parameters
    ----------
    text
        The formula. ``^`` and ``**`` are the same power; ``&`` and ``|`` bind more loosely than
        comparisons, which may be chained. Any name may stand between backquotes.
    symbols
        The declared names, however they are spelt. They win over constants and keywords, and over
        a function unless ``(`` follows. Any other name but ``pi``, ``π``, ``True`` and ``False``
        becomes a plain Symbol.

    Raises
    ------
    ModelError
        If the text is not a formula or is past a limit. The message names the place.

    Examples
    --------
    >>> parse("-lambda^2/3 + 2^-1", {"lambda": sp.Symbol("a")})
    1/2 - a**2/3
    """
    return _Parser(text, symbols).formula()


def _function_called(name: str) -> str | None:
    """The function that Mathematica spells with capitals, as in Cos[x] or ArcTan[x]."""
    return next((each for each in (name.lower(), name) if each in calls.NAMES), None)


class _Parser:
    """Precedence climbing. A run of operators of one precedence is a loop, not a recursion."""

    def __init__(self, text: str, symbols: Mapping[str, sp.Expr]) -> None:
        self._text = text
        self._symbols = symbols
        table = symbols if isinstance(symbols, SymbolTable) else SymbolTable(symbols)
        self._tokens = tokenize(text, table)
        self._position = 0
        self._depth = 0
        self._arithmetic = Arithmetic()

    def formula(self) -> sp.Basic:
        try:
            result = self._expression(_OR)
        except RecursionError:
            problem = f"it is nested too deeply for SymPy (the limit is {MAX_DEPTH} levels at most)"
            raise self._error(self._next, problem) from None
        if self._next.kind != "end":
            raise self._unexpected("an operator")
        return result

    @property
    def _next(self) -> Token:
        return self._tokens[self._position]

    def _take(self) -> Token:
        self._position += 1
        return self._tokens[self._position - 1]

    def _accept(self, operator: str) -> bool:
        found = self._next.kind == "operator" and self._next.text == operator
        self._position += found
        return found

    def _expect(self, operator: str, hint: str = "") -> None:
        if not self._accept(operator):
            raise self._unexpected(repr(operator) + hint)

    def _precedence(self) -> int:
        return _PRECEDENCE.get(self._next.text, 0) if self._next.kind == "operator" else 0

    def _expression(self, loosest: int) -> sp.Basic:
        result = self._operand()
        while (level := self._precedence()) >= loosest:
            operators, operands = [], [result]
            while self._precedence() == level:
                operators.append(self._take())
                operands.append(
                    self._nested(_SIGN) if level == _POWER else self._expression(level + 1)
                )
            result = self._combine(level, operators, operands)
        return result

    def _nested(self, loosest: int) -> sp.Basic:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise self._error(self._next, f"it is nested past the limit of {MAX_DEPTH} levels")
        result = self._expression(loosest)
        self._depth -= 1
        return result

    def _combine(self, level: int, operators: list[Token], operands: list[sp.Basic]) -> sp.Basic:
        first, arithmetic = operators[0], self._arithmetic
        for operator, operand in zip([first, *operators], operands, strict=True):
            self._require(operator, operand, condition=level in (_OR, _AND))
        if level in (_OR, _AND):
            return self._build(first, sp.Or if level == _OR else sp.And, *operands)
        if level == _POWER:
            return self._build(first, arithmetic.power, *operands)
        if level == _COMPARE:
            links = zip(operators, operands, operands[1:], strict=False)
            return sp.And(*(self._build(op, _COMPARISONS[op.text], a, b) for op, a, b in links))
        for index, operator in enumerate(operators, start=1):
            if operator.text == "-":
                operands[index] = -operands[index]
            elif operator.text == "/":
                operands[index] = self._build(
                    operator, arithmetic.power, operands[index], -sp.S.One
                )
        return self._build(
            first, arithmetic.add if level == _SUM else arithmetic.multiply, operands
        )

    def _operand(self) -> sp.Basic:
        token = self._next
        if self._accept("(") or self._accept("["):
            inner = self._nested(_OR)
            self._expect(_CLOSING[token.text])
            return inner
        if self._accept("√"):
            return self._root(token)
        if self._accept("-") or self._accept("+"):
            value = self._require(token, self._nested(_SIGN))
            return -value if token.text == "-" else value
        if self._accept("~"):
            return sp.Not(self._require(token, self._nested(_NOT), condition=True))
        if token.kind in ("operator", "end"):
            raise self._unexpected("a number, a name or '('")
        self._take()
        if token.kind == "number":
            return self._build(token, number, token.text)
        if token.kind == "quoted":
            return self._symbols.get(token.text, sp.Symbol(token.text))
        if self._accept("("):
            return self._call(token)
        if token.kind == "declared":
            return self._symbols[token.text]
        if (function := _function_called(token.text)) and self._accept("["):
            return self._call(token._replace(text=function), "]")
        if token.text in calls.NAMES:
            return self._power_of_call(token)
        return _CONSTANTS[token.text] if token.text in _CONSTANTS else sp.Symbol(token.text)

    def _root(self, sign: Token) -> sp.Basic:
        is_bracketed = self._next.text in _CLOSING
        radicand = self._require(sign, self._nested(_POWER + 1))
        if self._precedence() == _POWER and not is_bracketed:
            raise self._error(sign, "it is unclear where this root ends; write sqrt(...)")
        return self._build(sign, calls.call, "sqrt", [radicand], self._arithmetic)

    def _power_of_call(self, name: Token) -> sp.Basic:
        """sin^2(x). Without an argument, the name is that of an undeclared symbol."""
        ahead = "".join(t.text for t in self._tokens[self._position : self._position + 6])
        if re.match(r"\^\(?-1\)?\(", ahead):
            problem = f"{name.text}^-1 may be a reciprocal or an inverse; write 1/sin(x) or asin(x)"
            raise self._error(name, problem)
        start = self._position
        if re.match(r"\^(?:[0-9]+|\([0-9]+\))", ahead):
            self._take()
            exponent = self._nested(_POWER + 1)
            if self._accept("("):
                return self._build(name, self._arithmetic.power, self._call(name), exponent)
        if self._next.kind not in ("operator", "end"):
            raise self._error(name, f"a function's argument needs ( ), as in {name.text}(x)")
        self._position = start
        return sp.Symbol(name.text)

    def _call(self, name: Token, closing: str = ")") -> sp.Basic:
        if isinstance(self._text, TextWithTables) and (table := self._text.function(name.text)):
            return self._table_call(name, *table)
        if name.kind == "declared" and name.text == "gamma":
            problem = "gamma is declared; write gamma*(...) for a product, or tgamma(...)"
            raise self._error(name, f"{problem} for the gamma function")
        if name.kind == "name" and name.text.lower() in ("pow", "power"):
            raise self._error(name, "write a power as a^b")
        if name.kind == "declared" and name.text not in calls.NAMES:
            problem = f"{name.text!r} is a declared symbol, not a function; a product needs a *"
            raise self._error(name, problem)
        self._build(name, calls.require_known, name.text)
        arguments: list[Any] = []
        while not arguments or self._accept(","):
            if name.text == "Piecewise":
                arguments.append(self._piece(name))
            elif name.text == "Integral" and arguments:
                arguments.append(self._range(name))
            else:
                arguments.append(self._require(name, self._nested(_OR)))
        self._expect(closing)
        if closing == "]" and len(arguments) == 2 and name.text in _TWO_ORDERS:
            problem = f"the order of the arguments is unclear; write {_TWO_ORDERS[name.text]}"
            raise self._error(name, problem)
        if name.text == "Piecewise":
            return self._build(name, calls.piecewise, arguments, self._arithmetic)
        if name.text == "Integral":
            return self._build(name, integral_of, arguments, self._arithmetic)
        return self._build(name, calls.call, name.text, arguments, self._arithmetic)

    def _range(self, name: Token) -> tuple[sp.Basic, ...]:
        hint = ", as in Integral(exp(-x*u), (u, 0, oo)),"
        self._expect("(", hint)
        found = [self._operand()]
        for _ in range(2):
            self._expect(",", hint)
            limit = self._require(name, self._nested(_OR))
            endless = {
                sp.Symbol(each): sp.oo for each in ("oo", "inf") if each not in self._symbols
            }
            found.append(limit.xreplace(endless) if {limit, -limit} & endless.keys() else limit)
        self._expect(")", hint)
        return tuple(found)

    def _table_call(self, name: Token, table: Any, counts: tuple[int, ...]) -> sp.Basic:
        arguments: list[sp.Basic] = []
        for separator in "," * (len(counts) - 1) + ")":
            arguments.append(self._require(name, self._nested(_OR)))
            self._expect(separator, f", as the table takes {len(counts)} argument(s),")
        return self._build(name, self._arithmetic.checked, call_of(table, counts, *arguments))

    def _piece(self, name: Token) -> tuple[sp.Basic, sp.Basic]:
        hint = ", as in Piecewise((x^2, x > 0), (0, True)),"
        self._expect("(", hint)
        value = self._require(name, self._nested(_OR))
        self._expect(",", hint)
        condition = self._require(name, self._nested(_OR), condition=True)
        self._expect(")", hint)
        return value, condition

    def _require(self, user: Token, value: sp.Basic, *, condition: bool = False) -> sp.Basic:
        if isinstance(value, sp.Expr) != condition:
            return value
        if condition:
            raise self._error(user, f"{user.text!r} needs a condition such as x > 0, not a value")
        raise self._error(user, f"{user.text!r} needs a value, not a condition; use Piecewise")

    def _build(self, token: Token, operation: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return operation(*arguments)
        except Refusal as refusal:
            raise self._error(token, str(refusal)) from None
        except (ArithmeticError, NotImplementedError, TypeError, ValueError) as error:
            problem = f"{token.text!r} is not defined for these arguments ({str(error)[:100]})"
            raise self._error(token, problem) from None

    def _unexpected(self, expected: str) -> ModelError:
        token = self._next
        found = "the end" if token.kind == "end" else repr(token.text[:40])
        lacks_star = token.kind not in ("operator", "end") or token.text in ("(", "√")
        hint = "; a product needs a *" if lacks_star else ""
        if token.kind == "operator" and token.text in _STRAY:
            hint = f"; {_STRAY[token.text]}"
        return self._error(token, f"expected {expected} but found {found}{hint}")

    def _error(self, token: Token, problem: str) -> ModelError:
        return error_at(self._text, token.start, problem)
