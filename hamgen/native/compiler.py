"""Turn C source into the bytes of a shared library."""

import contextlib
import os
import platform
import shlex
import signal
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from hamgen.errors import CompileError
from hamgen.native import cache, toolchain
from hamgen.native.toolchain import Compiler

BASE_FLAGS = (
    "-O2",
    "-fno-math-errno",
    "-fno-trapping-math",
    "-ffp-contract=off",
    "-fPIC",
    "-shared",
    "-lm",
)

# These break tests for NaN and compensated sums, and can set flush-to-zero for the whole process.
_UNSAFE_FLAGS = {
    *("-Ofast", "-ffast-math", "-ffinite-math-only", "-ffp-model=fast"),
    *("-funsafe-math-optimizations", "-fassociative-math", "-freciprocal-math"),
}

_PROBE = """#include <math.h>
#include <stdlib.h>
double hamgen_probe(double x);
double hamgen_probe(double x) { return sin(x); }
"""

_LOG_LINES_SHOWN = 12
_LOG_LINE_LENGTH = 1000  # a loader's message names the cause after two long paths


class _Attempt(NamedTuple):
    binary: bytes
    log: str


def build(source: str, compilers: tuple[Compiler, ...], flags: tuple[str, ...]) -> bytes:
    """Compile with the first compiler that works, probing only after a failure."""
    _refuse_unsafe((*compilers[0].command, *flags))
    logs = []
    for compiler in compilers:
        best, *others = _cpu_flags((*compiler.command, *flags))
        attempt = _compile(compiler, source, (*best, *flags))
        if attempt.binary:
            return attempt.binary
        usable = next((cpu for cpu in (best, *others) if _accepts(compiler, cpu)), None)
        if usable is None:
            logs.append(attempt.log)
            continue
        if usable != best:
            attempt = _compile(compiler, source, (*usable, *flags))
            if attempt.binary:
                return attempt.binary
        if _accepts(compiler, (*usable, *flags)):
            raise failure("The C compiler rejected the generated code.", source, attempt.log)
        cause = f"The C compiler rejected the flags {shlex.join(flags)}: check HAMGEN_CFLAGS."
        raise failure(cause, source, attempt.log)
    if compilers[0].from_cc:
        cause = f"CC={os.environ.get('CC')!r} cannot build a C library. {toolchain.cc_advice()}"
    else:
        cause = f"No working C compiler was found. {toolchain.install_advice()}"
    raise failure(cause, source, "\n".join(logs))


def failure(cause: str, source: str, log: str) -> CompileError:
    """Keep the source and the log, and make the error that says where they are."""
    stem = cache.name_for(source, cause)
    kept_source = cache.write(stem + ".c", source.encode())
    kept_log = cache.write(stem + ".log", log.encode(errors="replace"))
    excerpt = "\n".join(
        f"  {line[:_LOG_LINE_LENGTH]}" for line in log.splitlines()[:_LOG_LINES_SHOWN]
    )
    return CompileError(f"{cause}\n{excerpt}\nSource: {kept_source}\nLog: {kept_log}")


def _refuse_unsafe(words: tuple[str, ...]) -> None:
    if unsafe := _UNSAFE_FLAGS.intersection(words):
        raise CompileError(
            f"{' '.join(sorted(unsafe))} would make hamgen's results wrong. "
            "Remove it from CC or HAMGEN_CFLAGS."
        )


def _cpu_flags(given: tuple[str, ...]) -> list[tuple[str, ...]]:
    """List the ways to ask for this CPU's instructions, the likeliest first."""
    if any(word.startswith(("-march=", "-mcpu=")) for word in given):
        return [()]
    if platform.machine().lower().startswith(("arm", "aarch", "ppc")):
        return [("-mcpu=native",), ("-march=native",), ()]
    return [("-march=native",), ()]


def _accepts(compiler: Compiler, flags: tuple[str, ...]) -> bool:
    return bool(_compile(compiler, _PROBE, flags).binary)


def _compile(compiler: Compiler, source: str, flags: tuple[str, ...]) -> _Attempt:
    with cache.scratch_folder() as folder:
        code, log = Path(folder, "kernel.c"), Path(folder, "kernel.log")
        library = code.with_suffix(cache.LIBRARY_SUFFIX)
        # The source comes before -lm, as linkers need; -x c keeps CC=g++ from mangling names.
        command = [*compiler.command, "-x", "c", str(code), "-o", str(library), *BASE_FLAGS, *flags]
        try:
            code.write_bytes(source.encode())
        except OSError as error:
            raise CompileError(
                f"Cannot write to {folder}: {error.strerror}. Set TMPDIR to a folder with room."
            ) from None
        try:
            status = _run(command, _environment(compiler, folder), log)
        except OSError as error:
            return _Attempt(b"", f"{error}\n$ {shlex.join(command)}\n")
        binary = library.read_bytes() if status == 0 and library.is_file() else b""
        output = log.read_text("utf-8", "replace").replace(folder + os.sep, "")
        return _Attempt(binary, f"{output}Exit status {status} from: {shlex.join(command)}\n")


def _environment(compiler: Compiler, scratch: str) -> dict[str, str]:
    environment = dict(os.environ, TMPDIR=scratch, ZIG_LOCAL_CACHE_DIR=scratch)
    # GCC looks for its assembler and linker on PATH.
    search = (os.environ.get("PATH"), os.path.dirname(compiler.command[0]))
    environment["PATH"] = os.pathsep.join(filter(None, search))
    # Zig stops if it cannot keep its own files under the home folder.
    home = os.environ.get("HOME")
    usual = os.environ.get("XDG_CACHE_HOME") or (home and os.path.join(home, ".cache"))
    if sys.platform != "win32" and not (usual and cache.is_writable(Path(usual, "zig"))):
        environment.setdefault("ZIG_GLOBAL_CACHE_DIR", str(cache.describe().folder / "zig"))
    return environment


def _run(command: list[str], environment: dict[str, str], log: Path) -> int:
    """Run a command in a process group of its own, so that Ctrl-C can end all its stages."""
    with log.open("wb") as output:
        process = subprocess.Popen(
            command,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
        try:
            return process.wait()
        except BaseException:
            with contextlib.suppress(OSError):
                if sys.platform == "win32":
                    process.kill()
                else:
                    os.killpg(process.pid, signal.SIGKILL)
            process.wait()
            raise
