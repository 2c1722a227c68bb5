"""Move constant factors to where they cost least.

A number, a parameter or the step costs a multiplication wherever it stands alone, but nothing as
the coefficient of a multiply-add or merged into another constant. So `w + 3*h*(a*u - b*v)`, with
a = 1/3 + x, becomes `w + A*u - B*v` with A = h + (3*h)*x.

One pass from the outputs down gathers the scales at which each node is wanted, and picks one to
compute it at. A pass back up builds the new graph.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from hamgen.symbolic.graph.algebra import Value, as_node, of, product, total
from hamgen.symbolic.graph.nodes import ALONG_ORBIT, ONE, VECTOR, Node, in_order, rank


class _Scale(NamedTuple):
    """A positive number times constant nodes."""

    number: Fraction = Fraction(1)
    symbols: tuple[Node, ...] = ()

    def times(self, number: Fraction, *symbols: Node) -> "_Scale":
        return _Scale(self.number * abs(number), tuple(sorted(self.symbols + symbols, key=rank)))

    def divides(self, other: "_Scale") -> bool:
        return not self.symbols or not Counter(self.symbols) - Counter(other.symbols)

    def over(self, divisor: "_Scale") -> Value:
        return product(map(of, (Counter(self.symbols) - Counter(divisor.symbols)).elements())) * (
            self.number / divisor.number
        )


_UNIT = _Scale()


class _Term(NamedTuple):
    sign: int
    scale: _Scale
    node: Node
    is_fused: bool = False  # a product that a multiply-add computes, its scale within a factor


def rescaled(exact: Sequence[Value], others: Sequence[Value]) -> list[Value]:
    """The same values in fewer operations.

    Sums within `exact` keep their form, so that a force that cancels exactly still does.
    """
    roots = [as_node(value) for value in (*exact, *others)]
    scaler = _Scaler(roots, roots[: len(exact)])
    return [of(scaler.at(root, _UNIT)) for root in roots]


def _unwrapped(node: Node, scale: _Scale) -> tuple[Node, _Scale]:
    """Take constant factors off a node, and into its scale."""
    while node.op == "mul" and node.depends & ALONG_ORBIT:
        constants = [arg for arg in node.args if not arg.depends & ALONG_ORBIT]
        if not constants:
            break
        scale = scale.times(Fraction(1), *constants)
        (node,) = (arg for arg in node.args if arg.depends & ALONG_ORBIT)
    return node, scale


def _weight(node: Node) -> int:
    return 2 if node.depends & VECTOR else 1


class _Scaler:
    def __init__(self, roots: list[Node], exact: list[Node]) -> None:
        nodes = [node for node in in_order(roots) if node.depends & ALONG_ORBIT]
        self._exact = set(in_order(exact))
        self._uses: Counter[Node] = Counter()
        self._operands: set[Node] = set()
        self._prices: dict[Node, float] = {}
        self._count_uses(nodes, roots)
        for node in nodes:
            self._prices[node] = self._price(node)

        # A firm demand needs its very scale. A coefficient makes up the rest of any other.
        self._demands: dict[Node, dict[_Scale, bool]] = defaultdict(dict)
        self._scales: dict[Node, _Scale] = {}
        self._terms: dict[Node, list[_Term]] = {}
        for root in roots:
            self._demand(root, _UNIT)
        for node in reversed(nodes):
            if node in self._demands:
                self._plan(node)
        self._built: dict[Node, Node] = {}
        for node in nodes:
            if node in self._scales:
                self._built[node] = self._build(node)

    def at(self, node: Node, scale: _Scale) -> Node:
        """The new node for `scale` times an old one."""
        if not node.depends & ALONG_ORBIT:
            return node
        node, scale = _unwrapped(node, scale)
        if scale == self._scales[node]:
            return self._built[node]
        return Node("mul", (as_node(scale.over(self._scales[node])), self._built[node]))

    def _count_uses(self, nodes: list[Node], roots: list[Node]) -> None:
        parents = [node for node in nodes if _unwrapped(node, _UNIT)[0] is node]
        for parent in [Node("roots", tuple(roots)), *parents]:
            cores = [_unwrapped(arg, _UNIT)[0] for arg in parent.args]
            self._uses.update(cores)
            if parent.op != "sum":
                self._operands.update(cores)

    def _price(self, node: Node) -> float:
        """Roughly what it costs each of its users to have this node scaled."""
        weight = _weight(node)
        if _unwrapped(node, _UNIT)[0] is not node:
            return 0.1 * weight + 0.3 * (node in self._exact)
        uses = max(1, self._uses[node])
        shared = 0.25 * weight + 0.3 * (node in self._exact) if uses > 1 else 0
        return min(weight, self._own_price(node) / uses + shared)

    def _own_price(self, node: Node) -> float:
        if node.op == "mul":
            return min(self._prices[arg] for arg in node.args)
        if node.op != "sum" or node in self._exact:
            return _weight(node)
        terms = [(abs(c) == 1, arg) for c, arg in zip(node.data, node.args, strict=True)]
        is_bare = [
            is_unit and arg.op != "mul" for is_unit, arg in terms if arg.depends & ALONG_ORBIT
        ]
        loses_start = any(is_bare) and len(is_bare) == len(terms)
        products = [arg for is_unit, arg in terms if is_unit and arg.op == "mul"]
        price = sum(self._prices.get(arg, 0) for arg in products) + loses_start * _weight(node)
        return min(price, _weight(node))

    def _demand(self, node: Node, scale: _Scale, is_firm: bool = True) -> None:
        if node.depends & ALONG_ORBIT:
            node, scale = _unwrapped(node, scale)
            self._demands[node][scale] = is_firm or self._demands[node].get(scale, False)

    def _plan(self, node: Node) -> None:
        demands = self._demands[node]
        scale = _UNIT
        if not demands.get(_UNIT) and (node.op == "mul" or self._own_price(node) < _weight(node)):
            firm = (each for each, is_firm in demands.items() if is_firm)
            scale = next((s for s in firm if all(map(s.divides, demands))), _UNIT)
        self._scales[node] = scale
        if node.op == "sum":
            self._terms[node] = list(self._spread(node, 1, scale))
            for term in self._terms[node]:
                wanted = self._factors(term.node, term.scale) if term.is_fused else []
                for arg, its_scale in wanted or [(term.node, term.scale)]:
                    self._demand(arg, its_scale, term.is_fused)
        else:
            for arg, its_scale in self._factors(node, scale):
                self._demand(arg, its_scale)

    def _factors(self, node: Node, scale: _Scale) -> list[tuple[Node, _Scale]]:
        """The arguments of a node, the cheapest of them with the scale."""
        if scale == _UNIT:
            return [(arg, _UNIT) for arg in node.args]
        carrier, other = sorted(node.args, key=lambda arg: (self._prices[arg], -arg.depth))
        return [(carrier, scale), (other, _UNIT)]

    def _spread(self, node: Node, sign: int, outer: _Scale) -> Iterator[_Term]:
        for factor, arg in zip(node.data, node.args, strict=True):
            core, scale = _unwrapped(arg, outer.times(factor))
            its_sign = sign if factor > 0 else -sign
            if not core.depends & ALONG_ORBIT:
                yield _Term(its_sign, scale, core)
            elif self._is_worth_opening(core):
                yield from self._spread(core, its_sign, scale)
            elif core.op == "mul":
                is_cheap = self._own_price(core) < _weight(core) / self._uses[core]
                is_fused = scale == _UNIT or (is_cheap and core not in self._operands)
                yield _Term(its_sign, scale, core, is_fused)
            else:
                yield _Term(its_sign, scale, core)

    def _is_worth_opening(self, node: Node) -> bool:
        """Its terms can then be added straight on to the outer sum, which saves an operation."""
        is_private = node.op == "sum" and self._uses[node] == 1
        return is_private and self._own_price(node) < _weight(node)

    def _build(self, node: Node) -> Node:
        if node.op == "sum":
            return self._sum(self._terms[node])
        return self._with_factors(node, self._scales[node])

    def _with_factors(self, node: Node, scale: _Scale) -> Node:
        return Node(
            node.op, tuple(self.at(*each) for each in self._factors(node, scale)), node.data
        )

    def _sum(self, terms: Iterable[_Term]) -> Node:
        constants, parts = [], []
        for sign, scale, node, is_fused in terms:
            if not node.depends & ALONG_ORBIT:
                constants.append(scale.over(_UNIT) * of(node) * sign)
            elif is_fused:
                parts.append((Fraction(sign), self._with_factors(node, scale)))
            elif (rest := scale.over(self._scales[node])).is_constant:
                parts.append((rest.factor * sign, self._built[node]))
            else:
                parts.append((Fraction(sign), self.at(node, scale)))
        if constant := total(constants):
            is_number = constant.is_constant
            parts.append((constant.factor, ONE) if is_number else (Fraction(1), as_node(constant)))
        factors, args = zip(*parts, strict=True)
        return Node("sum", args, factors)
