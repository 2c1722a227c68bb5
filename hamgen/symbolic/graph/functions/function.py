"""What is declared of a function."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from inspect import Parameter, signature
from math import inf

from hamgen.symbolic.graph.algebra import (
    UNDEFINED,
    ZERO,
    Value,
    call,
    is_negative,
    select,
    summands,
    total,
)
from hamgen.symbolic.graph.nodes import Node

REALS = (-inf, inf)
NOT_NEGATIVE = (0.0, inf)
HIGHEST_ORDER = 1_000  # templates/special/common.h leaves room for the derivatives


@dataclass(frozen=True)
class Course:
    """How a function runs in its last argument, from which the energy-shell solver bounds it.

    The default assumes nothing but that the function is smooth over a length of 1.

    Attributes
    ----------
    domain
        Outside it the function is NaN.
    turns
        The interval that holds all its extrema and poles, or None if it is monotonic.
    stride
        Within `turns`, a length over which nine samples resolve it.

    Each number may be a C expression, in which ``v[0]``, ``v[1]``, ... are the other arguments.
    """

    domain: tuple[float | str, float | str] = REALS
    turns: tuple[float | str, float | str] | None = REALS
    stride: float | str = 1.0


def monotonic(first: float = -inf, last: float = inf) -> Course:
    """The course of a function that only rises or only falls."""
    return Course((first, last), turns=None)


@dataclass(frozen=True)
class Function:
    """A function of real numbers. It needs a `slope`, a `rewrite`, or both.

    Attributes
    ----------
    name
        That of its SymPy class.
    slope
        Makes it an operation of the graph. From its value and its arguments, this gives the
        partial derivative by each argument that is no order.
    rewrite
        What a call in a formula becomes, if not simply this operation.
    source
        C that defines ``vec vNAME(vec, ...)`` on the lanes of templates/vector/lanes.h. It may
        include files of templates/. Without it, libm's function of that name runs lane by lane.
    in_libm
        Plain C on doubles calls libm's function, and not the `source`.
    orders
        How many leading arguments are orders, degrees or shapes: they have no derivative.
    helpers
        From the arguments, further ones for the C. As nodes of the graph they are shared with the
        derivatives, and computed in advance if they depend on parameters alone.
    course
        Or the file of templates/ that defines ``range_NAME``. None if shell/ranges.h does, or if
        it never reaches C as a call.
    features
        For a function with flat stretches, past which a step could miss a bump. From the
        arguments, values that move by about 1 across a bump, and are large far from it.
    noise
        From the arguments, its error beyond a rounding of them and of its value, in roundings.
    is_analytic
        Whether its Taylor series about a point holds in a neighbourhood.
    is_public
        Whether formulas may name it.
    """

    name: str
    slope: Callable[..., list[Value]] | None = None
    rewrite: Callable[..., Value] | None = None
    source: str = ""
    in_libm: bool = False
    orders: int = 0
    helpers: Callable[..., list[Value]] | None = None
    course: Course | str | None = Course()
    features: Callable[..., list[Value]] | None = None
    noise: Callable[..., Value] | None = None
    is_analytic: bool = True
    is_public: bool = True

    def __call__(self, *args: Value) -> Value:
        """The operation on these arguments."""
        args = (*map(flattened, args[: self.orders]), *args[self.orders :])
        return call(self.name, *args, *(self.helpers(*args) if self.helpers else ()))

    def partials(self, value: Value, *args: Value) -> list[Value]:
        """The operation's derivative by each argument of its node."""
        assert self.slope is not None
        orders = map(flattened, args[: self.orders])
        slopes = self.slope(value, *orders, *args[self.orders : self.arity])
        return [UNDEFINED] * self.orders + slopes + [ZERO] * (len(args) - self.arity)

    @cached_property
    def arity(self) -> int:
        """How many arguments the operation has, without its helpers."""
        assert self.slope is not None
        return len(signature(self.slope).parameters) - 1

    @cached_property
    def argument_counts(self) -> tuple[int, float]:
        """The fewest and the most arguments of a call in a formula."""
        if self.slope or self.rewrite is None:
            return self.arity, self.arity
        parameters = signature(self.rewrite).parameters.values()
        if any(each.kind is Parameter.VAR_POSITIONAL for each in parameters):
            return 1, inf
        return sum(each.default is Parameter.empty for each in parameters), len(parameters)


def levelling(*args: Value) -> list[Value]:
    """The `features` of a function that is flat to rounding when its last argument is large."""
    return [args[-1]]


def included(header: str) -> str:
    """The `source` of a function whose C is in a file of templates/."""
    return f'#include "{header}"'


def flattened(order: Value) -> Value:
    """The same value in one form, so that (n + 1) - 1 is n, and a number is seen to be one."""
    return total(term for part in summands(order) for term in summands(part))


def times_order(order: Value, value: Value) -> Value:
    """`order * value`, but 0 for an order of 0 even where the value is infinite."""
    if order.is_constant:
        return order * value
    return select(Node("or", (is_negative(order), is_negative(-order))), order * value, ZERO)
