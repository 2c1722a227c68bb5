"""Apply an operation of the graph to new arguments."""

from collections.abc import Mapping, Sequence

from hamgen.symbolic.graph.algebra import Value, absolute, as_node, constant, of, select, total
from hamgen.symbolic.graph.nodes import Node, in_order


def rebuilt(node: Node, args: list[Value]) -> Value:
    """The node's operation on `args`. A condition that is decided is given as 0 or 1."""
    match node.op:
        case "sum":
            return total(arg * factor for arg, factor in zip(args, node.data, strict=True))
        case "mul":
            return args[0] * args[1]
        case "pow":
            return args[0] ** node.data
        case "abs":
            return absolute(args[0])
        case "select" if args[0].is_constant:
            return args[1] if args[0] else args[2]
        case "select":
            return select(args[0].node, args[1], args[2])
        case "negative" | "positive" if args[0] and args[0].is_constant:
            return constant((args[0].factor < 0) == (node.op == "negative"))
        case "and" | "or" if args[0].is_constant or args[1].is_constant:
            known, other = args if args[0].is_constant else args[::-1]
            return other if bool(known) == (node.op == "and") else known
        case "not" if args[0].is_constant:
            return constant(not args[0])
    return of(Node(node.op, tuple(map(as_node, args)), node.data))


def updated(node: Node, args: list[Value]) -> Value:
    """The node on new arguments, and the very same node if they are its own."""
    pairs = zip(args, node.args, strict=True)
    is_same = all(new.factor == 1 and new.node == old for new, old in pairs)
    return of(node) if is_same else rebuilt(node, args)


def substitute(values: Sequence[Value], replacements: Mapping[Node, Value]) -> list[Value]:
    """The values with some of their nodes replaced."""
    new = dict(replacements)
    for node in in_order([value.node for value in values], new):
        new[node] = updated(node, [new[arg] for arg in node.args])
    return [new[value.node] * value.factor for value in values]
