"""Print programs as C statements, on doubles or on vectors of lanes."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import isnan

from hamgen.codegen.instructions import RARE, horner
from hamgen.codegen.program import Program, Statement
from hamgen.symbolic.graph.functions import FUNCTIONS
from hamgen.symbolic.graph.nodes import VECTOR, Node

# An export holds this copy of the functions beside the engine's, so all its names end differently.
PLAIN_SUFFIX = "_plain"
# Compile time grows faster than the length of a function, so long ones are cut into parts.
_STATEMENTS_A_PART = 120
_CONDITIONS = ("negative", "positive", "isnan", "and", "or", "not")
_SUM, _PRODUCT, _ATOM = 1, 2, 3
_INFIX = {"add": ("+", _SUM), "sub": ("-", _SUM), "mul": ("*", _PRODUCT), "div": ("/", _PRODUCT)}


def plain_name(op: str) -> str:
    """What plain C calls an operation."""
    if op in FUNCTIONS and not FUNCTIONS[op].in_libm:
        return f"v{op}{PLAIN_SUFFIX}"
    return {"abs": "fabs", "power": "pow"}.get(op, op)


@dataclass(frozen=True)
class Part:
    """Lines of C that run once, and lines that run for each deviation vector `j`."""

    once: list[str]
    each_vector: list[str]


@dataclass(frozen=True)
class Body:
    """A printed program. Values pass between its parts in the arrays `shared` and `carried`."""

    parts: list[Part]
    operations: int
    shared: int = 0
    carried: int = 0


class ScalarPrinter:
    """Plain C99 on doubles."""

    number_type, condition_type = "double", "int"
    deviation = "w[j * {dim} + {index}]"
    quadrature = "v{}" + PLAIN_SUFFIX

    def __init__(self, dim: str = "DIM") -> None:
        self._dim = dim
        self._names: dict[Node, str] = {}

    def body(self, program: Program) -> Body:
        """The whole program as one part."""
        temporaries = [s.node for s in (*program.once, *program.each_vector) if s.target is None]
        self._names = {node: f"a{i}" for i, node in enumerate(temporaries)}
        part = Part(self._lines(program.once), self._lines(program.each_vector))
        return Body([part], program.operations)

    def _lines(self, statements: Sequence[Statement]) -> list[str]:
        return [self._line(statement) for statement in statements]

    def _line(self, statement: Statement) -> str:
        node = statement.node
        if statement.target:
            return f"{statement.target} = {self._whole(node)};"
        name = self._names[node]
        if node.op == "exps":
            values = ", ".join(f"exp{i}_{name} = {name}[{i}]" for i in range(len(node.args)))
            return (
                f"vec {name}[] = {{{', '.join(map(self._whole, node.args))}}}; "
                f"vexp_together({len(node.args)}, {name}); const vec {values};"
            )
        if node.op == "sincos":
            return self._sincos(name, self._whole(node.args[0]))
        if node.op == "quadrature":
            results = self._variables(node)
            args = [*map(self._whole, node.args), *(f"&{each}" for each in results)]
            function = self.quadrature.format(node.data.name)
            return f"{self.number_type} {', '.join(results)}; {function}({', '.join(args)});"
        kind = self.condition_type if node.op in _CONDITIONS else self.number_type
        return f"const {kind} {name} = {self._compute(node)[0]};"

    def _variables(self, node: Node) -> list[str]:
        name = self._names[node]
        if node.op == "quadrature":
            return [f"i{i}_{name}" for i in range(len(node.data.integrands))]
        if node.op == "exps":
            return [f"exp{i}_{name}" for i in range(len(node.args))]
        return [f"sin_{name}", f"cos_{name}"] if node.op == "sincos" else [name]

    def _sincos(self, name: str, angle: str) -> str:
        return f"const double sin_{name} = sin({angle}), cos_{name} = cos({angle});"

    def _if_needed(self, condition: str, value: str) -> str:
        return f"({condition}) ? {value} : 0.0"

    def _whole(self, node: Node) -> str:
        """A node where a value of the number type is needed."""
        return self._text(node)

    def _text(self, node: Node, at_least: int = 0) -> str:
        text, precedence = (
            (self._names[node], _ATOM) if node in self._names else self._compute(node)
        )
        return f"({text})" if precedence < at_least else text

    def _compute(self, node: Node) -> tuple[str, int]:
        op, args = node.op, node.args
        if op == "number":
            return (
                ("NAN", _ATOM) if isnan(node.data) else (repr(node.data), _ATOM - (node.data < 0))
            )
        if op == "input":
            array, index = node.data
            if array == "w":
                return self.deviation.format(dim=self._dim, index=index), _ATOM
            return array if array in ("t", "h") else f"{array}[{index}]", _ATOM
        if op == "part":
            return f"{node.data}_{self._names[args[0]]}", _ATOM
        if op == "polynomial":
            return self._if_needed(self._text(args[0]), self._text(horner(args[1], args[2:]))), 0
        if op == "neg":
            return f"-{self._text(args[0], _ATOM)}", _PRODUCT
        if op in _INFIX:
            sign, level = _INFIX[op]
            left, right = self._text(args[0], level), self._text(args[1], level + 1)
            if level == _SUM and args[1].op == "number" and args[1].data < 0:
                sign, right = "-" if sign == "+" else "+", right[1:]
            return f"{left} {sign} {right}", level
        return self._special(op, args)

    def _special(self, op: str, args: tuple[Node, ...]) -> tuple[str, int]:
        if op == "mad":
            factor = self._text(args[0], _PRODUCT)
            sign, factor = ("-", factor[1:]) if factor.startswith("-") else ("+", factor)
            return (
                f"{self._text(args[2], _SUM)} {sign} {factor} * {self._text(args[1], _ATOM)}",
                _SUM,
            )
        forms = {
            "negative": "{} < 0.0",
            "positive": "{} > 0.0",
            "isnan": "isnan({})",
            "and": "{} && {}",
            "or": "{} || {}",
            "select": "{} ? {} : {}",
        }
        if op in forms:
            return forms[op].format(*(self._text(arg, _SUM) for arg in args)), 0
        if op == "not":
            return f"!{self._text(args[0], _ATOM)}", _PRODUCT
        return f"{plain_name(op)}({', '.join(self._text(arg) for arg in args)})", _ATOM


class VectorPrinter(ScalarPrinter):
    """C on the `vec` of templates/vector/lanes.h."""

    number_type, condition_type = "vec", "mask"
    deviation = "W(x, {index})"
    quadrature = "v{}"

    def body(self, program: Program) -> Body:
        """The program, in parts if it is long."""
        whole = super().body(program)
        if len(program.once) + len(program.each_vector) <= 2 * _STATEMENTS_A_PART:
            return whole
        pieces = [
            (statements[i : i + _STATEMENTS_A_PART], statements is program.each_vector)
            for statements in (program.once, program.each_vector)
            for i in range(0, len(statements), _STATEMENTS_A_PART)
        ]
        imports = [self._imports(statements) for statements, _ in pieces]
        slots: dict[tuple[Node, str], str] = {}
        sizes = {"shared": 0, "carried": 0}
        for node in dict.fromkeys(node for nodes in imports for node in nodes):
            array = "carried" if node.depends & VECTOR else "shared"
            for name in self._variables(node):
                slot = sizes[array]
                slots[node, name] = (
                    f"shared[{slot}]" if array == "shared" else f"AT(carried, {slot})"
                )
                sizes[array] += 1
        parts = []
        for (statements, is_looped), nodes in zip(pieces, imports, strict=True):
            lines = [line for node in nodes for line in self._loads(node, slots)]
            for statement in statements:
                lines.append(self._line(statement))
                if statement.target is None:
                    lines += self._saves(statement.node, slots)
            parts.append(Part([], lines) if is_looped else Part(lines, []))
        return Body(parts, program.operations, **sizes)

    def _imports(self, statements: Sequence[Statement]) -> list[Node]:
        """The temporaries that these statements use and do not define."""
        defined = {s.node for s in statements if s.target is None}
        found = []
        stack = [n for s in statements for n in ([s.node] if s.target else s.node.args)]
        while stack:
            node = stack.pop()
            if node not in self._names:
                stack.extend(node.args)
            elif node not in defined:
                found.append(node)
        return list(dict.fromkeys(reversed(found)))

    def _loads(self, node: Node, slots: dict[tuple[Node, str], str]) -> list[str]:
        form = "const mask {} = bits_of({});" if node.op in _CONDITIONS else "const vec {} = {};"
        return [form.format(name, slots[node, name]) for name in self._variables(node)]

    def _saves(self, node: Node, slots: dict[tuple[Node, str], str]) -> list[str]:
        form = "{} = from_bits({});" if node.op in _CONDITIONS else "{} = {};"
        return [form.format(slots[node, n], n) for n in self._variables(node) if (node, n) in slots]

    def _sincos(self, name: str, angle: str) -> str:
        return f"vec sin_{name}, cos_{name}; vsincos({angle}, &sin_{name}, &cos_{name});"

    def _if_needed(self, condition: str, value: str) -> str:
        return f"any({condition}) ? {value} : splat(0.0)"

    def _whole(self, node: Node) -> str:
        return f"splat({self._text(node)})" if node.op == "number" else self._text(node)

    def _compute(self, node: Node) -> tuple[str, int]:
        text, precedence = super()._compute(node)
        if node.data == RARE:
            condition, _, usual = map(self._whole, node.args)
            return f"(any({condition}) ? {text} : {usual})", _ATOM
        is_literal = node.op in (*_INFIX, "neg") and all(arg.op == "number" for arg in node.args)
        return (f"splat({text})", _ATOM) if is_literal else (text, precedence)

    def _special(self, op: str, args: tuple[Node, ...]) -> tuple[str, int]:
        if op == "mad":
            factors = [arg.args[0] if arg.op == "neg" else arg for arg in args[:2]]
            name = "nmad" if (args[0].op == "neg") != (args[1].op == "neg") else "mad"
            return f"{name}({', '.join(self._text(arg) for arg in (*factors, args[2]))})", _ATOM
        forms = {
            "negative": "WHERE({} < 0.0)",
            "positive": "WHERE({} > 0.0)",
            "isnan": "~WHERE(vabs({}) >= 0.0)",
            "and": "({} & {})",
            "or": "({} | {})",
            "not": "~{}",
            "select": "pick({}, {}, {})",
            "power": "vpow({}, {})",
        }
        texts = [self._whole(arg) for arg in args]
        return forms[op].format(*texts) if op in forms else f"v{op}({', '.join(texts)})", _ATOM
