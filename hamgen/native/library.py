"""Load compiled C into this process: from memory, else from the disk cache, else by compiling."""

import itertools
import os
import threading
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from hamgen.native import arrays, cache, compiler, host, toolchain

_Value = TypeVar("_Value")


class Library(NamedTuple):
    """A loaded library: cffi's `ffi` and `lib`, and the file that it came from."""

    ffi: Any
    lib: Any
    path: Path


# Never emptied: cffi unmaps a library when it is collected, even if a pointer into it lives on.
_libraries: dict[Hashable, Library] = {}
_interfaces: dict[Hashable, Any] = {}
_locks: dict[Hashable, threading.Lock] = {}

if hasattr(os, "register_at_fork"):
    # The threads that held these locks do not exist in the child.
    os.register_at_fork(after_in_child=_locks.clear)


def load(
    key: str, source: Callable[[], str], declarations: str, flags: tuple[str, ...] = ()
) -> Library:
    """Return the library for `key`, which must change whenever `source()` would.

    `source` is called only if the disk cache has no intact build for this key, these flags, this
    compiler and this CPU. `declarations` are the C types and prototypes that Python uses.
    """
    setting = os.environ.get
    request = (
        key,
        declarations,
        flags,
        setting("CC"),
        setting("PATH"),
        setting("HAMGEN_CFLAGS"),
        setting("HAMGEN_CACHE_DIR"),
    )
    return _libraries.get(request) or _once(
        _libraries, request, lambda: _fetch(key, source, declarations, flags)
    )


def interface(declarations: str) -> Any:
    """Return the one cffi FFI of this process for these declarations."""
    return _interfaces.get(declarations) or _once(
        _interfaces, declarations, lambda: _read_interface(declarations + arrays.PROTOTYPES)
    )


def _once(memo: dict[Hashable, _Value], request: Hashable, make: Callable[[], _Value]) -> _Value:
    with _locks.setdefault(request, threading.Lock()):
        if request not in memo:
            memo[request] = make()
        return memo[request]


def _fetch(
    key: str, source: Callable[[], str], declarations: str, flags: tuple[str, ...]
) -> Library:
    compilers = toolchain.candidates()
    flags = (*flags, *toolchain.words_of("HAMGEN_CFLAGS"))
    stem = cache.name_for(key, compiler.BASE_FLAGS, flags, compilers, host.identity())
    ffi = interface(declarations)
    if found := cache.find_library(stem):
        try:
            return _open(ffi, *found)
        except OSError:
            pass  # Intact, but built against system libraries that are not here.
    text = arrays.with_bindings(source())
    binary = compiler.build(text, compilers, flags)
    try:
        return _open(ffi, cache.store_library(stem, binary), binary)
    except OSError as error:
        cause = (
            "The compiled code cannot be loaded. CC must build for this machine, and "
            "HAMGEN_CACHE_DIR or TMPDIR must name a folder that is not mounted noexec."
        )
        raise compiler.failure(cause, text, str(error)) from None


def _open(ffi: Any, path: Path, binary: bytes) -> Library:
    problems = []
    for copy in itertools.chain([path], cache.spare_copies(path.name, binary)):
        try:
            lib = _dlopen(ffi, copy)
        except (OSError, UnicodeError) as error:  # cffi takes only paths that are valid UTF-8.
            problems.append(str(error))
        else:
            arrays.bind(ffi, lib)
            return Library(ffi, lib, copy)
    raise OSError("\n".join(problems))


def _dlopen(ffi: Any, path: Path) -> Any:
    return ffi.dlopen(str(path))


def _read_interface(declarations: str) -> Any:
    """Use cffi's out-of-line form, which needs no C parser once it is in the cache."""
    import _cffi_backend

    name = cache.name_for(declarations, _cffi_backend.__version__) + ".ffi"
    module = cache.read_record(name)
    if module is None:
        module = _translate(declarations)
        cache.write_record(name, module)
    namespace: dict[str, Any] = {}
    exec(module, namespace)  # Tables that cffi wrote, as trusted as the libraries beside them.
    return namespace["ffi"]


def _translate(declarations: str) -> bytes:
    import cffi
    from cffi.recompiler import make_py_source

    parser = cffi.FFI()
    parser.cdef(declarations)
    with cache.scratch_folder() as folder:
        module = Path(folder, "interface.py")
        # FFI.emit_python_code does the same, but prints.
        make_py_source(parser, "interface", str(module), verbose=False)
        return module.read_bytes()
