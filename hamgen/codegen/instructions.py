"""Rewrite the expression graph in the operations that a processor has.

Sums become chains of multiply-adds, powers of one base share their roots and divisions, and a
sine and a cosine of one angle become one call.
"""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from math import log

from hamgen.codegen import fixed_shapes
from hamgen.codegen.quadrature import Quadrature, worked_out
from hamgen.symbolic.graph.algebra import Value, as_node, is_mended, to_float
from hamgen.symbolic.graph.integrals import Integrand
from hamgen.symbolic.graph.nodes import ALONG_ORBIT, ONE, Node, in_order

RARE = "rare"  # marks a choice that most often no lane takes, so that a jump pays
_LONGEST_CHAIN = 8
_HALF = Fraction(1, 2)
# Rough cycles. A negation folds into its user, and additions often have ports of their own.
_COSTS = {"input": 0, "number": 0, "neg": 0, "add": 0.7, "sub": 0.7, "mul": 1, "mad": 1}


def number(value: float | Fraction) -> Node:
    """A literal."""
    return Node("number", data=to_float(value) if isinstance(value, Fraction) else float(value))


def cost(node: Node) -> float:
    """A rough price of one instruction, to choose between equivalent programs."""
    return _COSTS.get(node.op, 4)


def select_instructions(values: Sequence[Value]) -> list[Node]:
    """The instruction that gives each value."""
    roots = [as_node(value) for value in values]
    selector = _Selector(in_order(roots))
    return [selector.results[root] for root in roots]


def _times(a: Node, b: Node) -> Node:
    return Node("mul", (a, b))


def _integer_power(base: Node, exponent: int) -> Node:
    if exponent == 1:
        return base
    if exponent % 2:
        return _times(_integer_power(base, exponent - 1), base)
    root = _integer_power(base, exponent // 2)
    return _times(root, root)


def horner(z: Node, coefficients: Sequence[Node]) -> Node:
    """c0 + c1 z + ..."""
    return reduce(lambda inner, c: Node("mad", (inner, z, c)), reversed(coefficients))


def _four_chains(z: Node, coefficients: Sequence[float]) -> Node:
    """`horner`, as four polynomials in z⁴ that the processor can work on at once."""
    fourth = _integer_power(z, 4)
    return horner(z, [horner(fourth, list(map(number, coefficients[i::4]))) for i in range(4)])


def _lower_gamma(shape: float, x: Node, complete: Node, density: Node) -> Node:
    near = _times(_times(density, x), _four_chains(x, fixed_shapes.series(shape)))
    is_not_zero = Node("or", (Node("positive", (x,)), Node("negative", (x,))))
    tail = _four_chains(Node("div", (number(1), x)), fixed_shapes.tail(shape))
    far = Node("mad", (Node("neg", (density,)), tail, complete))
    is_near = Node("negative", (Node("sub", (x, number(fixed_shapes.BORDER))),))
    return Node("select", (is_near, Node("select", (is_not_zero, near, x)), far))


def _log_cosh(u: Node) -> Node:
    """With all its digits near 0, and no overflow."""
    size, half = Node("abs", (u,)), Node("sinh", (_times(number(0.5), u),))
    is_far = Node("positive", (Node("sub", (size, number(20))),))
    near = Node("log1p", (_times(number(2), _times(half, half)),))
    return Node("select", (is_far, Node("sub", (size, number(log(2)))), near))


def _family(integral: Node) -> object:
    """What an integral shares with its derivatives."""
    return integral.args, integral.data.body, integral.data.is_unbounded


class _Selector:
    def __init__(self, nodes: list[Node]) -> None:
        self._present = set(nodes)
        self._has_branches = any(node.op == "select" and not is_mended(node) for node in nodes)
        self._exponents: dict[Node, list[Fraction]] = defaultdict(list)
        self._integrands: dict[object, list[Integrand]] = defaultdict(list)
        for node in nodes:
            if node.op == "integral" and worked_out(node.data):
                self._integrands[_family(node)].append(node.data)
            if node.op == "pow":
                self._exponents[node.args[0]].append(node.data)
        self.results: dict[Node, Node] = {}
        for node in nodes:
            self.results[node] = self._select(node, tuple(self.results[a] for a in node.args))

    def _select(self, node: Node, args: tuple[Node, ...]) -> Node:
        match node.op:
            case "one":
                return number(1)
            case "sum":
                return self._sum(node, args)
            case "pow":
                return self._power(args[0], node.data, self._exponents[node.args[0]])
            case "sech":
                return Node("div", (number(1), Node("cosh", args)))
            case "logcosh":
                return _log_cosh(*args)
            case "lowergamma" if fixed_shapes.serves(args[0]):
                return _lower_gamma(args[0].data, *args[1:])
            case "exceeds":
                return Node("positive", args)
            case "select" if is_mended(node):
                return Node("select", args, RARE)
            case "integral":
                return self._integral(node, args)
            case "near":
                margins = (Node("positive", (arg,)) for arg in args)
                return reduce(lambda a, b: Node("and", (a, b)), margins)
            case "sin" | "cos" if {Node("sin", node.args), Node("cos", node.args)} <= self._present:
                return Node("part", (Node("sincos", args),), node.op)
        return Node(node.op, args, node.data)

    def _integral(self, node: Node, args: tuple[Node, ...]) -> Node:
        if not worked_out(node.data):
            return number(0)
        family = sorted(self._integrands[_family(node)], key=lambda each: each.by)
        loop = Node("quadrature", args, Quadrature(tuple(family)))
        return Node("part", (loop,), f"i{family.index(node.data)}")

    def _sum(self, node: Node, args: tuple[Node, ...]) -> Node:
        terms = [
            (Fraction(1), number(factor)) if original == ONE else (factor, arg)
            for factor, original, arg in zip(node.data, node.args, args, strict=True)
        ]
        while len(terms) > _LONGEST_CHAIN:
            groups = (terms[i : i + _LONGEST_CHAIN] for i in range(0, len(terms), _LONGEST_CHAIN))
            terms = [(Fraction(1), _chain(group)) for group in groups]
        return _chain(terms)

    def _power(self, base: Node, exponent: Fraction, family: list[Fraction]) -> Node:
        root = Node("sqrt", (base,))
        inverse_root = Node("div", (number(1), root))
        has_inverse_root = any(other < 0 and other.denominator == 2 for other in family)
        inverse = Node("div", (number(1), base))
        # In another branch than the root, the base may be negative.
        if has_inverse_root and (exponent.denominator == 2 or not self._has_branches):
            inverse = _times(inverse_root, inverse_root)
        unit = base if exponent > 0 else inverse
        if exponent.denominator == 1:
            return _integer_power(unit, abs(int(exponent)))
        if exponent.denominator == 2:
            first, start = (_HALF, root) if exponent > 0 else (-_HALF, inverse_root)
        else:
            # Start from the power nearest 0 on the same side, so that 0 * inf never arises.
            kin = [e for e in family if (e - exponent).denominator == 1 and e * exponent > 0]
            first = min(kin, key=abs)
            start = Node("power", (base, number(first)))
        rest = abs(int(exponent - first))
        return _times(start, _integer_power(unit, rest)) if rest else start


def _chain(terms: list[tuple[Fraction, Node]]) -> Node:
    """Add the terms up, those that are ready last at the end."""
    terms = sorted(terms, key=lambda term: (term[1].depends & ALONG_ORBIT, term[1].depth))
    free = [i for i, (factor, node) in enumerate(terms) if abs(factor) == 1 and node.op != "mul"]
    factor, result = terms.pop(free[0] if free else 0)
    if abs(factor) != 1:
        result = _times(number(factor), result)
    elif factor < 0:
        result = Node("neg", (result,))
    for factor, node in terms:
        if abs(factor) != 1:
            result = Node("mad", (number(factor), node, result))
        elif node.op == "mul" and _changes_as_often(node, result):
            a, b = node.args
            result = Node("mad", (a if factor > 0 else Node("neg", (a,)), b, result))
        else:
            result = Node("add" if factor > 0 else "sub", (result, node))
    return result


def _changes_as_often(product: Node, addend: Node) -> bool:
    """Fusing a product that could be hoisted out of a loop would only keep two values alive."""
    return bool(product.depends & ALONG_ORBIT) or not addend.depends & ALONG_ORBIT
