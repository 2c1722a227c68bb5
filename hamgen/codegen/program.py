"""Order instructions into a straight-line program, naming the values that are used twice."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from hamgen.codegen.instructions import RARE, cost, select_instructions
from hamgen.codegen.quadrature import LOBATTO_SIZES, Quadrature
from hamgen.symbolic.graph.algebra import Value
from hamgen.symbolic.graph.nodes import PARAMS, VECTOR, Node, in_order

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
    in_place: bool

    @property
    def operations(self) -> int:
        """How many operations it has, with one deviation vector."""
        loops = (integrand_program(n.data) for n in self.instructions if n.op == "quadrature")
        looped = sum(each.operations for each in loops) * sum(LOBATTO_SIZES[:2])
        return sum(cost(node) > 0 for node in self.instructions) + looped

    def constants(self) -> list[Node]:
        """The largest parts that depend on parameters alone, and so can be computed in advance."""
        moving = [node for node in self.instructions if node.depends > PARAMS]
        parts = [arg for node in moving for arg in node.args]
        return [
            node
            for node in dict.fromkeys(parts)
            if node.depends <= PARAMS and node.args and node.op not in _NOT_NUMBERS | {"neg"}
        ]


_NOT_NUMBERS = {"negative", "positive", "isnan", "and", "or", "not", "sincos", "quadrature"}


def compile_program(once: Iterable[Output], each_vector: Iterable[Output] = ()) -> Program:
    """The program that stores the given values."""
    once = list(once)
    outputs = [*once, *each_vector]
    roots = select_instructions([value for _, value in outputs])
    stores = [Statement(root, target) for root, (target, _) in zip(roots, outputs, strict=True)]
    return schedule(stores[: len(once)], stores[len(once) :], in_place=False)


@lru_cache(maxsize=64)
def integrand_program(quadrature: Quadrature) -> Program:
    """The work at one node of a quadrature rule."""
    return compile_program([], ((f"f[{i}]", value) for i, value in enumerate(quadrature.values)))


def with_integrands(programs: Iterable[Program]) -> Iterator[tuple[Node | None, Program]]:
    """Each program, after the loops that it calls, each of those with its instruction."""
    for program in programs:
        for node in program.instructions:
            if node.op == "quadrature":
                *inner, (_, own) = with_integrands([integrand_program(node.data)])
                yield from [*inner, (node, own)]
        yield None, program


def schedule(
    once: Sequence[Statement], each_vector: Sequence[Statement], *, in_place: bool
) -> Program:
    """Put before each store the temporaries that it needs.

    With `in_place`, each store may replace a variable that its own value is made from. The work
    then goes from one variable to the next, so that a chain's values are used while in registers.
    """
    roots = [store.node for store in (*once, *each_vector)]
    instructions = in_order(roots)
    hoisted = [arg for node in instructions if node.depends & VECTOR for arg in node.args]
    hoisted += [store.node for store in each_vector]
    hoisted = [node for node in _nameable(hoisted) if not node.depends & VECTOR]
    named = {*_nameable(_worth_a_name(instructions, roots)), *hoisted}
    tasks = [[*once, *map(Statement, hoisted)], list(each_vector)]
    if in_place:
        named.update(n for n in instructions if n.op == "input" and n.data[0] in ("x", "w"))
        tasks = [sorted(each, key=lambda task: task.node.first_variable) for each in tasks]
    named = {node for node in named if node.op != "part"}
    sections: tuple[list[Statement], list[Statement]] = [], []
    done: set[Node] = set()
    for section, its_tasks in zip(sections, tasks, strict=True):
        for task in its_tasks:
            for node in in_order([task.node], done):
                done.add(node)
                if node in named:
                    sections[bool(node.depends & VECTOR)].append(Statement(node))
            if task.target:
                section.append(task)
    return Program(tuple(sections[0]), tuple(sections[1]), tuple(instructions), in_place)


def _nameable(nodes: Iterable[Node]) -> list[Node]:
    """A negation is free within its user, but costs a store and a load under a name of its own."""
    cores = (node.args[0] if node.op == "neg" else node for node in nodes)
    return [node for node in cores if node.args]


def _worth_a_name(instructions: list[Node], roots: list[Node]) -> set[Node]:
    uses = Counter([*roots, *(arg for node in instructions for arg in node.args)])
    named: set[Node] = set()
    length: dict[Node, int] = {}
    for node in instructions:
        for arg in node.args:
            if arg.args and length[arg] >= _MOST_OPERATIONS_A_LINE:
                named.add(arg)
        if node.data == RARE:
            named.update(node.args[::2])
        if node.op == "polynomial":
            named.update([node, node.args[1]])
        if node.op in ("sincos", "exps", "quadrature") or (uses[node] > 1 and node.args):
            named.add(node)
        length[node] = bool(node.args) + sum(length[a] for a in node.args if a not in named)
    return named


def substituted(instructions: Iterable[Node], new: dict[Node, Node]) -> dict[Node, Node]:
    """What each of the instructions, in order, becomes when some of them are replaced."""
    new = dict(new)
    for node in instructions:
        if node not in new:
            args = tuple(new[arg] for arg in node.args)
            new[node] = node if args == node.args else Node(node.op, args, node.data)
    return new


def with_inputs(program: Program, inputs: dict[Node, Node]) -> Program:
    """The program with some of its instructions replaced by inputs."""
    new = substituted(program.instructions, inputs)
    once, each_vector = (
        [Statement(new[s.node], s.target) for s in statements if s.target]
        for statements in (program.once, program.each_vector)
    )
    return schedule(once, each_vector, in_place=program.in_place)
