"""Lambert's W, the inverse of w exp(w)."""

from hamgen.errors import ModelError
from hamgen.symbolic.graph.algebra import ZERO, Value, call, constant
from hamgen.symbolic.graph.functions.function import Course, Function, included


def _on_branch(x: Value, branch: Value = ZERO) -> Value:
    if branch not in (ZERO, constant(-1)):
        raise ModelError("LambertW is real only on two branches; give the number 0 or -1")
    return _W(branch, x)


_W = Function(
    "lambert",
    lambda w, branch, x: [call("exp", -w) * (w + 1) ** -1],  # w / (x (1 + w)), but finite at 0
    source=included("special/lambert.h"),
    orders=1,
    course=Course(domain=(-0.36787944117144233, "v[0] < 0.0 ? 0.0 : INFINITY"), turns=None),
    is_public=False,
)

FUNCTIONS = [_W, Function("LambertW", rewrite=_on_branch)]
