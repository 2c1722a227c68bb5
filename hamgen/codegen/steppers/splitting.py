"""The drift and the kick of a splitting method, fused into one pass over the variables."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from hamgen.codegen.program import Program, Statement, schedule, substituted
from hamgen.codegen.routines import H, Routine
from hamgen.codegen.tangents import cheapest, price, products, tangents
from hamgen.symbolic.analysis.dynamics import Dynamics, Split
from hamgen.symbolic.analysis.linear import at_origin, commute, increments
from hamgen.symbolic.graph.algebra import ZERO, Value, constant, total, variable
from hamgen.symbolic.graph.derivatives import Gradient
from hamgen.symbolic.graph.nodes import ALONG_ORBIT, STEP, Node, in_order

# Maps each input that changes to the instruction that gives its new value.
Update = dict[Node, Node]


class Stages(NamedTuple):
    """Two programs that work in place, and two that fill their tables from the step."""

    drift: Program
    stage: Program
    drift_table: Program
    kick_table: Program


def routines(dynamics: Dynamics, has_vectors: bool) -> Iterator[Routine]:
    """What templates/steppers/splitting.c calls."""
    assert dynamics.split
    stages = stages_of(dynamics, dynamics.split, has_vectors)
    fills, drifts = "vec h, vec *restrict out", "const vec *restrict drifts"
    yield Routine("tabulate_drift", "What a drift by h needs", fills, stages.drift_table)
    yield Routine("tabulate_kick", "What a kick by h needs", fills, stages.kick_table)
    arguments = f"{drifts}, vec *restrict x"
    yield Routine("drift", "The flow of the kinetic part", arguments, stages.drift, is_hot=True)
    arguments = f"{drifts}, const vec *restrict kicks, vec t, vec *restrict x"
    yield Routine("stage", "A drift, then a kick", arguments, stages.stage, is_hot=True)


def stages_of(dynamics: Dynamics, split: Split, has_vectors: bool) -> Stages:
    """Each part's flow is exact, and moves the deviation vectors by its derivative."""
    if split.is_coupled:
        drift = _linear_drift(dynamics, split, has_vectors)
    else:
        drift = _shear(dynamics, split.kinetic, [], has_vectors)
    kick = _shear(dynamics, split.potential, dynamics.work_rates, has_vectors)
    drift, drift_table = _tabulated(drift, "drifts")
    kick, kick_table = _tabulated(kick, "kicks")
    return Stages(_in_place(drift), _in_place(_then(drift, kick)), drift_table, kick_table)


def _update(
    dynamics: Dynamics,
    state: Sequence[Value],
    forms: Sequence[list[Value]],
    is_linear: bool = False,
) -> Update:
    """From the changes of the variables, and equal forms of those of a deviation vector."""
    variables = [*dynamics.x, variable("x", dynamics.dim)]
    moved = [(x, x + change) for x, change in zip(variables, state, strict=False) if change]
    rows = [i for i in range(dynamics.dim) if any(form[i] for form in forms)]
    sums = [[dynamics.w[i] + form[i] for i in rows] for form in forms] or [[]]
    inputs = [x for x, _ in moved] + [dynamics.w[i] for i in rows]
    news = [new for _, new in moved]
    roots = cheapest([], [news + sums[0]]) if is_linear else cheapest(news, sums)
    return {each.node: root for each, root in zip(inputs, roots, strict=True)}


def _shear(dynamics: Dynamics, part: Value, work: list[Value], has_vectors: bool) -> Update:
    """The flow of a part of H that holds only q or only p."""
    rates = dynamics.field(part)
    forms = list(tangents(dynamics, rates, H)) if has_vectors else []
    return _update(dynamics, [H * rate for rate in rates + work], forms)


def _linear_drift(dynamics: Dynamics, split: Split, has_vectors: bool) -> Update:
    """The flow of a quadratic form. Free motion and a rotation commute, and cost less in turn."""

    def matrix(part: Value) -> list[Gradient]:
        rates = dynamics.field(part)
        # One more column, for a variable that is always 1, holds the constant terms.
        pairs = zip(dynamics.jacobian(rates), at_origin(rates), strict=True)
        return [*(row | ({dynamics.dim: shift} if shift else {}) for row, shift in pairs), {}]

    def flow(rows: list[Gradient]) -> Update:
        changes = increments(rows, H)[: dynamics.dim]
        forms = [products(changes, [*dynamics.w, ZERO])] if has_vectors else []
        return _update(
            dynamics, products(changes, [*dynamics.x, constant(1)]), forms, is_linear=True
        )

    positions = {x.node for x in dynamics.x[: dynamics.dim // 2]}
    is_free = {term: positions.isdisjoint(in_order([term.node])) for term in split.kinetic_terms}
    free, rest = (matrix(total(t for t in is_free if is_free[t] == side)) for side in (True, False))
    choices = [flow(matrix(split.kinetic))]
    if commute(free, rest):
        choices.append(_then(flow(free), flow(rest)))
    return min(choices, key=lambda update: price(update.values()))


def _then(first: Update, second: Update) -> Update:
    new = substituted(in_order(second.values()), first)
    return first | {old: new[root] for old, root in second.items()}


def _tabulated(update: Update, table: str) -> tuple[Update, Program]:
    """Move all that depends on the step, and not on the orbit, into a table."""
    instructions = in_order(update.values())
    operands = [arg for node in instructions if node.depends & ALONG_ORBIT for arg in node.args]
    operands = [arg.args[0] if arg.op == "neg" else arg for arg in operands]
    entries = dict.fromkeys(a for a in operands if a.depends & STEP and not a.depends & ALONG_ORBIT)
    inputs = {node: Node("input", data=(table, i)) for i, node in enumerate(entries)}
    new = substituted(instructions, inputs)
    stores = [Statement(node, f"out[{i}]") for i, node in enumerate(entries)]
    return {old: new[root] for old, root in update.items()}, schedule(stores, [], in_place=False)


def _in_place(update: Update) -> Program:
    once, each_vector = (
        [
            Statement(root, form.format(x.data[1]))
            for x, root in update.items()
            if x.data[0] == array
        ]
        for array, form in (("x", "x[{}]"), ("w", "W(x, {})"))
    )
    return schedule(once, each_vector, in_place=True)
