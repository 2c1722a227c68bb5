"""Sparse derivatives and rounding bounds on the expression graph."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from math import inf

from hamgen.symbolic.graph.algebra import (
    UNDEFINED,
    ZERO,
    Value,
    absolute,
    branches,
    constant,
    is_mended,
    is_negative,
    is_undefined,
    of,
    polynomial,
    raised,
    select,
    sign,
    summands,
    total,
)
from hamgen.symbolic.graph.functions import FUNCTIONS
from hamgen.symbolic.graph.integrals import integral_partials
from hamgen.symbolic.graph.nodes import STATE, TIME, Node, in_order
from hamgen.symbolic.graph.structure import degree

Gradient = dict[int, Value]


def operands(node: Node) -> tuple[Node, ...]:
    """The arguments that a node's value varies smoothly with: all but a condition."""
    return node.args[1:] if node.op in ("select", "polynomial") else node.args


def partials(node: Node, one_sided: bool) -> list[Value]:
    """The derivative of a node by each of its operands."""
    args = [of(arg) for arg in operands(node)]
    match node.op:
        case "sum":
            return [constant(factor) for factor in node.data]
        case "mul":
            return args[::-1]
        case "pow":
            return [Value(node.data, raised(node.args[0], node.data - 1))]
        case "integral":
            return integral_partials(node)
        case "polynomial":
            z, *coefficients = (total(summands(arg)) for arg in args)
            slopes = [each * k for k, each in enumerate(coefficients)][1:]
            by_coefficient = (z**k if c.depends else ZERO for k, c in enumerate(coefficients))
            return [polynomial(node.args[0], z, slopes), *by_coefficient]
        case "abs" if one_sided:
            return [select(is_negative(args[0]), constant(-1), constant(1))]
        case "abs":
            return [sign(args[0])]
    return FUNCTIONS[node.op].partials(of(node), *args)


def chain(outer: Value, inner: Value) -> Value:
    """`outer * inner`, but 0 wherever `inner` selects 0, even if `outer` is infinite there."""
    if inner.node.op == "select" and not outer.is_constant:
        condition, yes, no = branches(inner)
        if not (yes and no):
            return select(condition, chain(outer, yes), chain(outer, no))
    return outer * inner


class Differentiator:
    """Forward differentiation that carries only the non-zero entries of each gradient.

    A node that depends on the inputs through a single earlier node, its anchor, stores one slope
    and no gradient. So f(g(x² + y² + z²)) computes f'g' once, and a chain costs time linear in
    its length.

    `seeds` gives the gradient of each input. With `one_sided`, |u|' is 1 at u = 0 and not 0, so
    that a second derivative there is a true limit.
    """

    def __init__(self, seeds: Mapping[Node, Gradient], *, one_sided: bool = True) -> None:
        self._one_sided = one_sided
        self._seeds = set(seeds)
        self._gradients = dict(seeds)
        self._links: dict[Node, tuple[Node, Value] | None] = {
            node: (node, constant(1)) for node in seeds
        }

    def gradient(self, value: Value) -> Gradient:
        """The non-zero derivatives of `value`, under the keys of the seeds."""
        for node in in_order([value.node], self._links, operands):
            self._links[node] = self._link(node)
        link = self._links[value.node]
        return self._through({link[0]: link[1] * value.factor}) if link else {}

    def _link(self, node: Node) -> tuple[Node, Value] | None:
        if not any(self._links[arg] for arg in operands(node)):
            return None
        if is_mended(node) and (link := self._shared_link(node)):
            return link
        if node.op == "select":
            yes, no = (self.gradient(of(arg)) for arg in operands(node))
            # Where a formula has no value it has no slope either, rather than no force.
            absent = [UNDEFINED if is_undefined(arg) else ZERO for arg in operands(node)]
            self._gradients[node] = {
                key: select(node.args[0], yes.get(key, absent[0]), no.get(key, absent[1]))
                for key in sorted(yes.keys() | no.keys())
            }
            return node, constant(1)
        paths = defaultdict(list)
        for arg, partial in zip(operands(node), partials(node, self._one_sided), strict=True):
            if link := self._links[arg]:
                paths[link[0]].append(partial * link[1])
        slopes = {anchor: slope for anchor, parts in paths.items() if (slope := total(parts))}
        if len(slopes) < 2:
            return next(iter(slopes.items()), None)
        self._gradients[node] = self._through(slopes)
        return node, constant(1)

    def _shared_link(self, node: Node) -> tuple[Node, Value] | None:
        """One choice between slopes does for all inputs, if the anchor is sound on both sides."""
        links = [self._links[arg] for arg in operands(node)]
        anchor, *others = {link[0] for link in links if link}
        if others or not (links[0] or degree(anchor, self._seeds) < inf):
            return None
        return anchor, select(node.args[0], *(link[1] if link else ZERO for link in links))

    def _through(self, slopes: Mapping[Node, Value]) -> Gradient:
        parts = defaultdict(list)
        for anchor, slope in slopes.items():
            for key, derivative in self._gradients[anchor].items():
                parts[key].append(chain(slope, derivative))
        return {key: entry for key in sorted(parts) if (entry := total(parts[key]))}


def along(values: Iterable[Value], direction: Iterable[tuple[Value, Value]]) -> list[Value]:
    """The derivatives of `values` when each input moves at the rate paired with it."""
    differentiator = Differentiator({x.node: {0: rate} for x, rate in direction if rate})
    return [differentiator.gradient(value).get(0, ZERO) for value in values]


def rounding_bounds(
    values: Iterable[Value], inputs: Iterable[tuple[Value, Value]], epsilon: Value
) -> list[Value]:
    """First-order bounds on the errors of `values`, from rounding and from uncertain inputs.

    Step control needs them to tell truncation error from noise that no step can lower.
    `epsilon` is the relative error of one operation.
    """
    values = list(values)
    bounds = {x.node: uncertainty for x, uncertainty in inputs}
    for node in in_order([value.node for value in values], bounds, operands):
        if not node.depends & (STATE | TIME) or not node.args:
            bounds[node] = ZERO
        elif node.op == "select":
            bounds[node] = select(node.args[0], *(bounds[arg] for arg in operands(node)))
        else:
            slopes = zip(operands(node), partials(node, one_sided=True), strict=True)
            carried = [chain(absolute(slope), bounds[arg]) for arg, slope in slopes]
            rounded = total(absolute(term) for term in summands(of(node))) * epsilon
            if (function := FUNCTIONS.get(node.op)) and function.noise:
                rounded += function.noise(*map(of, node.args)) * epsilon
            bounds[node] = total([*carried, rounded])
    return [bounds[value.node] * abs(value.factor) for value in values]
