"""Which names an export can have."""

import re

from hamgen.codegen.c_names import IDENTIFIER, KEYWORD
from hamgen.errors import InputError

# Standard C's headers, and those that the usual C and C++ libraries include from them.
_HEADERS = re.compile(
    "assert|complex|ctype|errno|fenv|float|inttypes|iso646|limits|locale|math|setjmp|signal"
    "|std(align|arg|atomic|bit|bool|ckdint|def|int|io|lib|noreturn)|string|tgmath|threads|time"
    "|uchar|wchar|wctype|alloca|endian|features|malloc|omp|pthread|sched|strings|unistd",
    re.IGNORECASE,
)
_LONGEST = 200
_LONGEST_IN_FORTRAN = 63 - len("_STATUS_FORBIDDEN")


def checked_name(name: object, *, fortran: bool) -> str:
    """The name, if the files and the symbols of an export can be built from it."""
    if not isinstance(name, str) or not IDENTIFIER.fullmatch(name):
        fault = "is no C identifier: it takes ASCII letters, digits and _, and no digit first"
    elif KEYWORD.fullmatch(name):
        fault = "is no C identifier but a keyword"
    elif _HEADERS.fullmatch(name):
        fault = f"would give a header that hides the C library's <{name.lower()}.h>"
    elif len(name) > _LONGEST:
        fault = f"is longer than the limit of {_LONGEST} characters"
    elif fortran and (name[0] == "_" or len(name) > _LONGEST_IN_FORTRAN):
        fault = f"must, for Fortran, be a letter and at most {_LONGEST_IN_FORTRAN - 1} characters"
    else:
        return name
    raise InputError(f"the name {name!r:.70} {fault}; give another, as in name='my_model'")
