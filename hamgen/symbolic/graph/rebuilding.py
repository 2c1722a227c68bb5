"""Apply an operation of the graph to new arguments."""

from hamgen.symbolic.graph.algebra import Value, absolute, call, constant, select, total
from hamgen.symbolic.graph.nodes import Node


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
    return call(node.op, *args)
