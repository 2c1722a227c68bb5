"""Compute independent exponentials together, so that each fills the others' latencies."""

from hamgen.codegen.program import Program, with_inputs
from hamgen.symbolic.graph.nodes import ALONG_ORBIT, VECTOR, Node, holders

_MOST_TOGETHER = 4  # each needs three of AVX2's sixteen registers


def with_exponentials_batched(program: Program) -> Program:
    """The program, with each group as one instruction `exps` whose parts are the results."""
    found = [node for node in program.instructions if node.op == "exp"]
    nested = holders(program.instructions, found)
    free = [
        node
        for node in found
        if node.depends & ALONG_ORBIT and not node.depends & VECTOR and node.args[0] not in nested
    ]
    count = -(-len(free) // _MOST_TOGETHER)
    groups = [free[n * len(free) // count : (n + 1) * len(free) // count] for n in range(count)]
    parts = {
        node: Node("part", (Node("exps", tuple(each.args[0] for each in group)),), f"exp{i}")
        for group in groups
        if len(group) > 2
        for i, node in enumerate(group)
    }
    return with_inputs(program, parts) if parts else program
