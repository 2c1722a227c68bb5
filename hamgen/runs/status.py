"""How an orbit ended."""

from enum import IntEnum


class Status(IntEnum):
    """The values in a result's `status` array.

    Attributes
    ----------
    OK
        The orbit reached the last time.
    STOPPED
        It reached `stop`, or its last wanted crossing, and keeps its last values.
    ESCAPED
        It met `escape`, and keeps its last values.
    FAILED
        It met a singularity, left the formula's domain or ran out of step size. Its values are
        NaN from `t_end` on.
    FORBIDDEN
        Its start is not finite, as off the energy shell, and it was not run.
    PENDING
        It is a cell of an unfinished map.

    Examples
    --------
    >>> import hamgen
    >>> result = hamgen.integrate(hamgen.models.henon_heiles(), [float("nan"), 0, 0, 0], t=1)
    >>> hamgen.Status(result.status).name
    'FORBIDDEN'
    """

    OK = 0
    STOPPED = 1
    ESCAPED = 2
    FAILED = 3
    FORBIDDEN = 4
    PENDING = 5
