"""What a Runge–Kutta–Nyström step needs. In a rotating frame it works in the inertial one.

The two frames coincide at the start of each step, so the Coriolis force never enters.
"""

from collections.abc import Iterator

from hamgen.codegen.program import Statement, schedule
from hamgen.codegen.routines import H, Routine
from hamgen.codegen.steppers.updates import Update, in_place, shear, tabulated, then
from hamgen.codegen.tangents import cheapest, tangents
from hamgen.symbolic.analysis.dynamics import Dynamics
from hamgen.symbolic.analysis.frames import Frame, frame_of
from hamgen.symbolic.graph.algebra import ZERO, Value, call, constant, variable


def routines(dynamics: Dynamics, has_vectors: bool) -> Iterator[Routine]:
    """What templates/steppers/nystrom.c calls."""
    frame, n = frame_of(dynamics), dynamics.dim // 2
    assert frame and dynamics.split
    coast = shear(dynamics, [*frame.velocities, *n * [ZERO]], [], has_vectors)
    turn_q, turn_p, turn_back = (
        _turn(dynamics, frame, first, sense, has_vectors)
        for first, sense in ((0, 1), (n, 1), (n, -1))
    )
    pulls = zip(dynamics.field(dynamics.split.potential)[n:], frame.springs, strict=True)
    rates = [*n * [ZERO], *(pull + spring for pull, spring in pulls)]
    state = rates[n:] + dynamics.work_rates
    forms = [form[n:] for form in tangents(dynamics, rates, constant(1))] if has_vectors else [[]]
    slots = [variable("x", n + i) for i in range(len(state))] + dynamics.w[n:] * has_vectors
    force = {slot.node: root for slot, root in zip(slots, cheapest(state, forms), strict=True)}
    found, table = tabulated(then(then(coast, turn_q), then(force, turn_back)), "drifts")
    yield Routine(
        "tabulate_coast",
        "What coasting for h needs",
        "vec h, vec *restrict out",
        table,
        is_hot=True,
    )
    once = [Statement(found[x.node], f"out[{i}]") for i, x in enumerate(slots[: len(state)])]
    vectors = [
        Statement(found[w.node], f"AT(out + {len(state)}, {i})")
        for i, w in enumerate(slots[len(state) :])
    ]
    yield Routine(
        "force_ahead",
        "The force after coasting, and the power",
        "const vec *restrict drifts, vec t, const vec *restrict x, vec *restrict out",
        schedule(once, vectors, in_place=False),
    )
    arguments = "vec h, vec *restrict x"
    yield Routine("coast", "Move with constant momenta", arguments, in_place(coast))
    yield Routine("turn", "Follow the frame's rotation", arguments, in_place(turn_q | turn_p))


def _turn(dynamics: Dynamics, frame: Frame, first: int, sense: int, has_vectors: bool) -> Update:
    """Rotate the coordinates, or the momenta, which start at `first`: forwards, or back for -1."""
    new: dict[Value, Value] = {}
    for i, j, rate in frame.planes:
        cos, sin = call("cos", rate * H), call("sin", rate * H) * sense
        for each in [dynamics.x, dynamics.w][: 1 + has_vectors]:
            a, b = each[first + i], each[first + j]
            new |= {a: cos * a + sin * b, b: cos * b - sin * a}
    return dict(zip((old.node for old in new), cheapest([], [list(new.values())]), strict=True))
