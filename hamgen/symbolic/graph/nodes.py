"""The expression graph that formulas become.

A node is identified by a digest of its structure, so equal subexpressions are shared with no
global table, and nothing depends on the names of the user's symbols or on the order of building.
"""

from collections.abc import Callable, Container, Iterable
from hashlib import blake2b
from typing import Any

# What a node's value depends on, as bits.
PARAMS, TIME, STATE, VECTOR, STEP = 1, 2, 4, 8, 16
ALONG_ORBIT = TIME | STATE | VECTOR  # all that changes from one step to the next
_DEPENDS = {"par": PARAMS, "t": TIME, "x": STATE, "u": STATE, "w": VECTOR, "h": STEP}
_DEPENDS |= {"drifts": STEP, "kicks": STEP}  # tables of what is made from the step
_NO_VARIABLE = 1 << 30


class Node:
    """One operation: its name, its arguments and any constant data, such as an exponent."""

    __slots__ = ("_hash", "args", "data", "depends", "depth", "digest", "first_variable", "op")

    def __init__(self, op: str, args: tuple["Node", ...] = (), data: Any = None) -> None:
        self.op, self.args, self.data = op, args, data
        text = f"{op}{data}".encode() + b"".join([arg.digest for arg in args])
        self.digest: bytes = blake2b(text, digest_size=16).digest()
        self._hash = hash(self.digest)
        self.depends: int = _DEPENDS[data[0]] if op == "input" else 0
        self.depth: int = 0
        self.first_variable: int = data[1] if self.depends & (STATE | VECTOR) else _NO_VARIABLE
        for arg in args:
            self.depends |= arg.depends
            self.depth = max(self.depth, arg.depth + 1)
            self.first_variable = min(self.first_variable, arg.first_variable)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Node) and self.digest == other.digest


ONE = Node("one")


def rank(node: Node) -> tuple[int, int, int, bytes]:
    """The canonical order: slowly changing nodes first, so that they group and can be hoisted."""
    return node.depends, node.first_variable, node.depth, node.digest


def in_order(
    roots: Iterable[Node],
    known: Container[Node] = (),
    children: Callable[[Node], Iterable[Node]] = lambda node: node.args,
) -> list[Node]:
    """Every node under `roots` that is not `known`, once, each after its arguments."""
    order: list[Node] = []
    seen: set[Node] = set()
    stack = [(root, False) for root in reversed(list(roots))]
    while stack:
        node, is_ready = stack.pop()
        if is_ready:
            order.append(node)
        elif node not in seen and node not in known:
            seen.add(node)
            stack.append((node, True))
            stack.extend((arg, False) for arg in reversed(list(children(node))))
    return order


def holders(nodes: Iterable[Node], held: Iterable[Node]) -> set[Node]:
    """The `held` nodes, and those of `nodes` (arguments first) that are made from one."""
    found = set(held)
    for node in nodes:
        if not found.isdisjoint(node.args):
            found.add(node)
    return found
