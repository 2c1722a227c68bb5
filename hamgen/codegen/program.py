"""Order instructions into a straight-line program, naming the values that are used twice."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from hamgen.codegen.instructions import cost, select_instructions
from hamgen.symbolic.algebra import Value
from hamgen.symbolic.graph import PARAMS, VECTOR, Node, in_order

Output = tuple[str, Value]
_MOST_OPERATIONS_A_LINE = 4


@dataclass(frozen=True)
class Statement:
    """Compute `node` into the C lvalue `target`, or into a temporary if there is none."""

    node: Node
    target: str | None = None


@dataclass(frozen=True)
class Program:
    """Statements that run once, then statements that run for each deviation vector."""

    once: tuple[Statement, ...]
    each_vector: tuple[Statement, ...]
    instructions: tuple[Node, ...]
    stores_last: bool

    @property
    def operations(self) -> int:
        """How many operations it has, with one deviation vector."""
        return sum(cost(node) > 0 for node in self.instructions)

    @property
    def cost(self) -> float:
        """Its rough price with two deviation vectors, the commonest case."""
        moving = (node for node in self.instructions if node.depends > PARAMS)
        return sum(cost(node) * (2 if node.depends & VECTOR else 1) for node in moving)

    def constants(self) -> list[Node]:
        """The largest parts that depend on parameters alone, and so can be computed in advance."""
        moving = [node for node in self.instructions if node.depends > PARAMS]
        parts = [arg for node in moving for arg in node.args]
        return [
            node
            for node in dict.fromkeys(parts)
            if node.depends <= PARAMS and node.args and node.op not in _NOT_NUMBERS | {"neg"}
        ]


_NOT_NUMBERS = {"negative", "positive", "and", "or", "not", "sincos"}


def compile_program(
    once: Iterable[Output], each_vector: Iterable[Output] = (), *, stores_last: bool = False
) -> Program:
    """The program that stores the given values; with `stores_last` they may replace its inputs."""
    once = list(once)
    outputs = [*once, *each_vector]
    roots = select_instructions([value for _, value in outputs])
    stores = [Statement(root, target) for root, (target, _) in zip(roots, outputs, strict=True)]
    return schedule(stores[: len(once)], stores[len(once) :], stores_last)


def schedule(
    once: Sequence[Statement], each_vector: Sequence[Statement], stores_last: bool
) -> Program:
    """Put before each store the temporaries that it needs."""
    roots = [store.node for store in (*once, *each_vector)]
    instructions = in_order(roots)
    named = _worth_a_name(instructions, roots)
    named.update(s.node for s in each_vector if s.node.args and not s.node.depends & VECTOR)
    if stores_last:
        named.update(root for root in roots if root.args)
    first: list[Statement] = []
    second: list[Statement] = []
    named = {node for node in named if node.op != "part"}
    done: set[Node] = set()
    for stores, statements in ((once, first), (each_vector, second)):
        for store in stores:
            for node in in_order([store.node], done):
                done.add(node)
                if node in named:
                    (second if node.depends & VECTOR else first).append(Statement(node))
            statements.append(store)
    if stores_last:
        for statements in (first, second):
            statements.sort(key=lambda statement: statement.target is not None)
    return Program(tuple(first), tuple(second), tuple(instructions), stores_last)


def _worth_a_name(instructions: list[Node], roots: list[Node]) -> set[Node]:
    uses = Counter([*roots, *(arg for node in instructions for arg in node.args)])
    named: set[Node] = set()
    length: dict[Node, int] = {}
    for node in instructions:
        for arg in node.args:
            is_hoisted = node.depends & VECTOR and not arg.depends & VECTOR
            if arg.args and (is_hoisted or length[arg] >= _MOST_OPERATIONS_A_LINE):
                named.add(arg)
        if node.op == "sincos" or (uses[node] > 1 and node.args):
            named.add(node)
        length[node] = bool(node.args) + sum(length[a] for a in node.args if a not in named)
    return named


def with_inputs(program: Program, inputs: dict[Node, Node]) -> Program:
    """The program with some of its instructions replaced by inputs."""
    new = dict(inputs)
    for node in program.instructions:
        if node not in new:
            args = tuple(new[arg] for arg in node.args)
            new[node] = node if args == node.args else Node(node.op, args, node.data)
    once, each_vector = (
        [Statement(new[s.node], s.target) for s in statements if s.target]
        for statements in (program.once, program.each_vector)
    )
    return schedule(once, each_vector, program.stores_last)
