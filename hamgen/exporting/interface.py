"""The numbers that the exported drivers return. Programs hold them, so they never change."""

from typing import NamedTuple

from hamgen.status import Status


class Code(NamedTuple):
    """A constant of the header and of the Fortran module."""

    name: str
    value: int
    meaning: str


ERRORS = (
    Code("COUNT", 1, "n is negative, or k is not from 1 to DIM"),
    Code("POINTER", 2, "an array that is needed is NULL"),
    Code("TIME", 3, "t - t0 is not finite, or for a map no whole number from 0 up"),
    Code("OPTION", 4, "tol, stop or transient is out of its range"),
    Code("PARAMS", 5, "a parameter that all the orbits share is not finite"),
    Code("VECTORS", 6, "the deviation vectors are dependent, zero or not finite"),
    Code("MEMORY", 7, "there is too little memory"),
)
STATUSES = tuple(
    Code(status.name, status.value, meaning)
    for status, meaning in {
        Status.OK: "it reached t",
        Status.STOPPED: "it reached `stop`, and keeps its last values",
        Status.FAILED: "it met a singularity or left the formula's domain; NaN",
        Status.FORBIDDEN: "its start is not finite; NaN",
    }.items()
)
