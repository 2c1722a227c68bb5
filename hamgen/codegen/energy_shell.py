"""C that puts states on an energy shell."""

import re
from math import inf

from hamgen.codegen.functions import functions_in, loop_sources, plain_source
from hamgen.codegen.instructions import horner
from hamgen.codegen.printer import ScalarPrinter
from hamgen.codegen.program import Program, compile_program
from hamgen.codegen.sources import render
from hamgen.symbolic.analysis.energy_shell import shell_equation
from hamgen.symbolic.graph.algebra import Value, variable
from hamgen.symbolic.graph.functions import Function
from hamgen.symbolic.graph.functions.function import Course
from hamgen.symbolic.graph.functions.splines import is_table
from hamgen.symbolic.graph.nodes import Node
from hamgen.symbolic.model import Model


def shell_source(model: Model, index: int) -> str:
    """A library that solves H = E for the variable at `index`."""
    equation = shell_equation(model, index)
    moving = {"value": equation.moving, "slope": equation.slope}
    fixed = _program(
        offset=equation.offset,
        rest=equation.rest,
        noise=equation.rest_noise,
        half_period=equation.half_period,
    )
    at_point = _program(**moving, noise=equation.moving_noise, curvature=equation.curvature)
    bounds = _program(**moving) if equation.curvature is None else None
    called = functions_in([bounds] if bounds else [])
    bounded = [each for each in called if isinstance(each.course, Course)]
    values = [_value_of(function) for function in bounded]
    loops = loop_sources([bounds] if bounds else [], "shell/quadrature.c.j2", RangePrinter(None))
    return render(
        "shell/shell.c.j2",
        dim=len(model.variables),
        index=index,
        called=plain_source([fixed, at_point, *values]),
        fixed=_lines(ScalarPrinter(), fixed),
        moving=_lines(ScalarPrinter(), at_point),
        headers=sorted({each.course for each in called if isinstance(each.course, str)}),
        courses="".join([*map(_bounds_source, bounded, values), *loops]),
        ranges=bounds and _lines(RangePrinter(index), bounds),
    )


def _program(**fields: Value | None) -> Program:
    return compile_program((f"out.{name}", v) for name, v in fields.items() if v is not None)


def _lines(printer: ScalarPrinter, program: Program) -> list[str]:
    return printer.body(program).parts[0].once


def _value_of(function: Function) -> Program:
    arguments = (variable("x", i) for i in range(function.arity))
    return compile_program([("value", function(*arguments))])


def _bounds_source(function: Function, value: Program) -> str:
    """C that defines `range_NAME` from the function's course."""
    course = function.course
    assert isinstance(course, Course)
    numbers = [*course.domain, *(course.turns or (inf, -inf)), course.stride]
    return render(
        "shell/function.c.j2",
        function=function,
        lines=_lines(ScalarPrinter(), value),
        numbers=[re.sub(r"\binf\b", "INFINITY", str(each)) for each in numbers],
    )


class RangePrinter(ScalarPrinter):
    """C on the `range` of templates/shell/ranges.h, where one variable is the range `unknown`.

    With no index, every input is a range.
    """

    number_type = condition_type = "range"
    quadrature = "range_{}"

    def __init__(self, index: int | None) -> None:
        super().__init__()
        self._unknown = "x", index

    def _sincos(self, name: str, angle: str) -> str:
        return f"const range sin_{name} = range_sin({angle}), cos_{name} = range_cos({angle});"

    def _compute(self, node: Node) -> tuple[str, int]:
        if node.op == "part" or is_table(node) or (node.op == "input" and self._unknown[1] is None):
            return super()._compute(node)
        if not node.args:
            is_unknown = node.data == self._unknown
            return "unknown" if is_unknown else f"exactly({super()._compute(node)[0]})", 0
        if node.op == "polynomial":
            return self._compute(horner(node.args[1], node.args[2:]))
        if node.op == "mad":
            product, _ = self._compute(Node("mul", node.args[:2]))
            return f"range_add({self._text(node.args[2])}, {product})", 0
        if node.op == "mul" and node.args[0] == node.args[1]:
            return f"range_square({self._text(node.args[0])})", 0
        return f"range_{node.op}({', '.join(map(self._text, node.args))})", 0
