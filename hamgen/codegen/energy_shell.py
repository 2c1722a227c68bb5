"""C that puts states on an energy shell."""

from hamgen.codegen.instructions import horner
from hamgen.codegen.printer import ScalarPrinter
from hamgen.codegen.program import compile_program
from hamgen.codegen.sources import render
from hamgen.symbolic.analysis.energy_shell import shell_equation
from hamgen.symbolic.graph.algebra import Value
from hamgen.symbolic.graph.nodes import Node
from hamgen.symbolic.model import Model


def shell_source(model: Model, index: int) -> str:
    """A library that solves H = E for the variable at `index`."""
    equation = shell_equation(model, index)
    is_quadratic = equation.curvature is not None
    scalar, ranges = ScalarPrinter(), RangePrinter(index)
    moving = {"value": equation.moving, "slope": equation.slope}
    return render(
        "shell/shell.c.j2",
        dim=len(model.variables),
        index=index,
        fixed=_lines(
            scalar,
            offset=equation.offset,
            rest=equation.rest,
            noise=equation.rest_noise,
            half_period=equation.half_period,
        ),
        moving=_lines(scalar, **moving, noise=equation.moving_noise, curvature=equation.curvature),
        ranges=None if is_quadratic else _lines(ranges, **moving),
    )


def _lines(printer: ScalarPrinter, **fields: Value | None) -> list[str]:
    outputs = [(f"out.{field}", value) for field, value in fields.items() if value is not None]
    return printer.body(compile_program(outputs)).parts[0].once


class RangePrinter(ScalarPrinter):
    """C on the `range` of templates/shell/ranges.h, where one variable is the range `unknown`."""

    number_type = condition_type = "range"

    def __init__(self, index: int) -> None:
        super().__init__()
        self._unknown = "x", index

    def _sincos(self, name: str, angle: str) -> str:
        return f"const range sin_{name} = range_sin({angle}), cos_{name} = range_cos({angle});"

    def _compute(self, node: Node) -> tuple[str, int]:
        if node.op == "part":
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
