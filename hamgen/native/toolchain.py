"""Find the C compilers, without running any of them."""

import importlib.util
import os
import shlex
import shutil
import sys
from typing import NamedTuple

from hamgen.errors import CompileError

_SYSTEM_NAMES = ("cc", "gcc", "clang")


class Compiler(NamedTuple):
    """A compiler's command, and what changes when it is upgraded."""

    command: tuple[str, ...]
    fingerprint: tuple[tuple[str, int, int], ...]
    from_cc: bool = False


def candidates() -> tuple[Compiler, ...]:
    """List the compilers to try in turn: only CC if it is set, else the system's and then Zig."""
    if words := words_of("CC"):
        program = shutil.which(os.path.expanduser(words[0]))
        if program is None:
            raise CompileError(f"CC names {words[0]!r}, which is not a program. {cc_advice()}")
        return (_identify(program, *words[1:])._replace(from_cc=True),)
    found = [_identify(path) for path in map(shutil.which, _SYSTEM_NAMES) if path]
    if zig := _packaged_zig():
        found.append(_identify(zig, "cc"))
    if not found:
        raise CompileError(f"No C compiler was found. {install_advice()}")
    distinct: dict[object, Compiler] = {}
    for compiler in found:
        distinct.setdefault(compiler.fingerprint, compiler)
    return tuple(distinct.values())


def words_of(variable: str) -> tuple[str, ...]:
    """Split an environment variable as a shell would, with no expansion."""
    text = os.environ.get(variable, "").strip()
    if os.path.isfile(text):
        return (text,)  # A path with spaces needs no quotes.
    try:
        return tuple(shlex.split(text.replace("\\", "\\\\") if os.name == "nt" else text))
    except ValueError as error:
        raise CompileError(
            f"{variable}={text!r} cannot be read: {error}. Correct it, or run `{_unset(variable)}`."
        ) from None


def install_advice() -> str:
    """Give the command that provides a compiler."""
    python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
    return (
        f"Run `{python} -m pip install ziglang` to get one (hamgen's `compiler` extra), "
        "or install gcc or clang with the C library's headers."
    )


def cc_advice() -> str:
    """Give the command that mends a broken CC."""
    advice = f"Set CC to a working C compiler, or run `{_unset('CC')}` to let hamgen find one."
    if any(map(shutil.which, _SYSTEM_NAMES)) or _packaged_zig():
        return advice
    return f"{advice} There is no other yet. {install_advice()}"


def _unset(variable: str) -> str:
    return f"set {variable}=" if os.name == "nt" else f"unset {variable}"


def _packaged_zig() -> str | None:
    """Find the program behind `python -m ziglang`, which saves starting a second Python."""
    package = importlib.util.find_spec("ziglang")
    if package is None or package.origin is None:
        return None
    program = os.path.join(os.path.dirname(package.origin), "zig.exe" if os.name == "nt" else "zig")
    return program if os.path.isfile(program) else None


def _identify(program: str, *arguments: str) -> Compiler:
    # Links stay in the command: ccache and clang act on the name that they are called by.
    command = (os.path.abspath(program), *arguments)
    # In CC="ccache gcc" the compiler is an argument.
    wrapped = (shutil.which(word) for word in arguments if word != "cc" or "zig" not in program)
    files = [os.path.realpath(path) for path in (program, *wrapped) if path]
    fingerprint = tuple((path, os.stat(path).st_size, os.stat(path).st_mtime_ns) for path in files)
    return Compiler(command, fingerprint)
