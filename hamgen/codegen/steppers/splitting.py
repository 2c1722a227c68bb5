"""The drift and the kick of a splitting method, fused into one pass over the variables."""

from collections.abc import Iterator
from typing import NamedTuple

from hamgen.codegen.program import Program
from hamgen.codegen.routines import H, Routine
from hamgen.codegen.steppers.updates import Update, changed_by, in_place, shear, tabulated, then
from hamgen.codegen.tangents import products
from hamgen.symbolic.analysis.dynamics import Dynamics, Split
from hamgen.symbolic.analysis.frames import Frame, frame_of
from hamgen.symbolic.analysis.linear import at_origin, increments
from hamgen.symbolic.graph.algebra import ZERO, call, constant
from hamgen.symbolic.graph.derivatives import Gradient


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
    yield Routine(
        "tabulate_drift", "What a drift by h needs", fills, stages.drift_table, is_hot=True
    )
    yield Routine("tabulate_kick", "What a kick by h needs", fills, stages.kick_table, is_hot=True)
    arguments = f"{drifts}, vec *restrict x"
    yield Routine("drift", "The flow of the kinetic part", arguments, stages.drift, is_hot=True)
    arguments = f"{drifts}, const vec *restrict kicks, vec t, vec *restrict x"
    yield Routine("stage", "A drift, then a kick", arguments, stages.stage, is_hot=True)


def stages_of(dynamics: Dynamics, split: Split, has_vectors: bool) -> Stages:
    """Each part's flow is exact, and moves the deviation vectors by its derivative."""
    if split.is_coupled and (frame := frame_of(dynamics)) and not any(frame.springs):
        drift = _turning_drift(dynamics, frame, has_vectors)
    elif split.is_coupled:
        drift = _linear_drift(dynamics, split, has_vectors)
    else:
        drift = shear(dynamics, dynamics.field(split.kinetic), [], has_vectors)
    kick = shear(dynamics, dynamics.field(split.potential), dynamics.work_rates, has_vectors)
    drift, drift_table = tabulated(drift, "drifts")
    kick, kick_table = tabulated(kick, "kicks")
    return Stages(in_place(drift), in_place(then(drift, kick)), drift_table, kick_table)


def _turning_drift(dynamics: Dynamics, frame: Frame, has_vectors: bool) -> Update:
    """Free motion, then each rotation as three shears, which keep areas whatever the rounding."""
    n = dynamics.dim // 2
    drift = shear(dynamics, [*frame.velocities, *n * [ZERO]], [], has_vectors)
    for is_middle in (False, True, False):
        rows: list[Gradient] = [{} for _ in range(dynamics.dim)]
        for i, j, rate in frame.planes:
            sin, cos = (call(name, rate * H * 0.5) for name in ("sin", "cos"))
            to, by, slope = (j, i, sin * cos * -2) if is_middle else (i, j, sin * cos**-1)
            rows[to], rows[n + to] = {by: slope}, {n + by: slope}
        forms = [products(rows, dynamics.w)] if has_vectors else []
        drift = then(drift, changed_by(dynamics, products(rows, dynamics.x), forms, is_linear=True))
    return drift


def _linear_drift(dynamics: Dynamics, split: Split, has_vectors: bool) -> Update:
    """The flow of any quadratic form, as a matrix exponential."""
    rates = dynamics.field(split.kinetic)
    # One more column, for a variable that is always 1, holds the constant terms.
    pairs = zip(dynamics.jacobian(rates), at_origin(rates), strict=True)
    rows = [*(row | ({dynamics.dim: shift} if shift else {}) for row, shift in pairs), {}]
    changes = increments(rows, H)[: dynamics.dim]
    forms = [products(changes, [*dynamics.w, ZERO])] if has_vectors else []
    state = products(changes, [*dynamics.x, constant(1)])
    return changed_by(dynamics, state, forms, is_linear=True)
