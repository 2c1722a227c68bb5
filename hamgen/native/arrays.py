"""Hand a library its constant arrays when it is loaded, rather than compile them into it."""

from itertools import count, takewhile
from typing import Any

from hamgen import arrays

PROTOTYPES = """
const char *wanted_array(int i);
void bind_array(int i, const double *numbers);
"""
_kept: dict[bytes, Any] = {}  # never emptied, as no library is ever unloaded


def with_bindings(code: str) -> str:
    """The C, after pointers for the arrays that it reads and the functions that set them."""
    if not (names := arrays.names_in(code)):
        return code
    quoted, places = (", ".join(map(form.format, names)) for form in ('"{}"', "&{}"))
    return (
        "".join(f"static const double *{name};\n" for name in names)
        + PROTOTYPES
        + f"const char *wanted_array(int i) {{ return (const char *[]){{{quoted}, 0}}[i]; }}\n"
        + "void bind_array(int i, const double *numbers)\n"
        + f"{{\n    *(const double **[]){{{places}}}[i] = numbers;\n}}\n"
        + code
    )


def bind(ffi: Any, lib: Any) -> None:
    """Point a library at the arrays that it reads, if any."""
    try:
        wanted = lib.wanted_array
    except ffi.error:
        return
    for i, name in enumerate(takewhile(bool, map(wanted, count()))):
        numbers = ffi.from_buffer("double[]", arrays.named(ffi.string(name).decode()))
        lib.bind_array(i, _kept.setdefault(ffi.string(name), numbers))
