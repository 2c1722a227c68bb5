"""The files kept between runs: compiled kernels, parsed declarations and failed compiles.

Nothing is locked. A file appears under its name only when it is whole, and is checked against a
checksum whenever it is read, so a race, a kill or a bad disk costs at most another compile.
"""

import contextlib
import hashlib
import os
import re
import stat
import sys
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from hamgen.errors import CompileError
from hamgen.native.eviction import evict, mark_used

LIBRARY_SUFFIX = ".dll" if sys.platform == "win32" else ".so"

_DIGITS = 32
_OWN_FILE = re.compile(rf"hamgen-[0-9a-f]{{{_DIGITS}}}\.(so|dll|ref|ffi|c|log|part)")


class Contents(NamedTuple):
    """The cache's folder, its number of kernels, and the number and bytes of all its files."""

    folder: Path
    kernels: int
    files: int
    size: int

    def __str__(self) -> str:
        kernels = "1 kernel" if self.kernels == 1 else f"{self.kernels} kernels"
        return f"{kernels}, {self.size / 1e6:.1f} MB, in {self.folder}"


def describe() -> Contents:
    """Say where the cache is and what it holds."""
    return _contents({path: found.st_size for path, found in _own_files(_folders())})


def clear() -> Contents:
    """Delete the files that hamgen put in the cache, and no others; return what was deleted."""
    deleted = {}
    for path, found in list(_own_files(_folders())):
        with contextlib.suppress(OSError):  # Read-only, or another process came first.
            path.unlink()
            deleted[path] = found.st_size
    return _contents(deleted)


def name_for(*parts: object) -> str:
    """Make a file stem that depends on all the parts, whatever text they hold."""
    return "hamgen-" + _checksum(ascii(parts).encode())


def read_record(name: str) -> bytes | None:
    """Return what `write_record` stored, or None if it is missing or damaged."""
    for path, sealed in _copies(name):
        data = sealed[_DIGITS:]
        if sealed == _seal(name, data):
            mark_used(path)
            return data
    return None


def write_record(name: str, data: bytes) -> None:
    """Store a small piece of data with its checksum."""
    write(name, _seal(name, data))


def find_library(stem: str) -> tuple[Path, bytes] | None:
    """Return the path and bytes of an intact library: loading a truncated one kills the process."""
    record = read_record(stem + ".ref")
    if record is not None:
        for path, binary in _copies(record.decode()):
            if path.name == _library_name(stem, binary):
                mark_used(path, path.with_name(stem + ".ref"))
                return path, binary
    return None


def store_library(stem: str, binary: bytes) -> Path:
    """Store a library under its checksum, so that no race puts other bytes behind a name."""
    path = write(_library_name(stem, binary), binary)
    write_record(stem + ".ref", path.name.encode())
    kernel = path, path.with_name(stem + ".ref")
    mark_used(*kernel)
    for folder in _folders():
        evict(dict(_own_files([folder])), keep=kernel)
    return path


def spare_copies(name: str, binary: bytes) -> Iterator[Path]:
    """Copy a library to one private folder after another, for a cache mounted noexec."""
    for parent in _temporary_parents():
        with contextlib.suppress(OSError):
            yield _write_whole(_private_folder(parent, create=True) / name, binary)


def write(name: str, data: bytes) -> Path:
    """Put a file in the first folder that takes it."""
    problems = []
    for folder in _folders(create=True):
        try:
            return _write_whole(folder / name, data)
        except OSError as error:
            problems.append(f"{folder} ({error.strerror})")
    raise CompileError(
        f"Compiled code cannot be stored in {', '.join(problems) or 'any folder'}. "
        "Set HAMGEN_CACHE_DIR to a folder that you can write to."
    )


def scratch_folder() -> tempfile.TemporaryDirectory[str]:
    """Make a folder for one compile, to be used in a `with` statement."""
    for parent in (*_temporary_parents(), _chosen_folder()):
        with contextlib.suppress(OSError):
            return tempfile.TemporaryDirectory("", "hamgen-build-", parent, True)
    raise CompileError("There is no folder to compile in. Set TMPDIR to one that you can write to.")


def is_writable(folder: Path) -> bool:
    """Say whether a folder can be written to, or else be made."""
    nearest = next(filter(os.path.exists, (folder, *folder.parents)), folder)
    return os.path.isdir(nearest) and os.access(nearest, os.W_OK | os.X_OK)


def _checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:_DIGITS]


def _seal(name: str, data: bytes) -> bytes:
    return _checksum(name.encode() + data).encode() + data


def _library_name(stem: str, binary: bytes) -> str:
    return name_for(stem, _checksum(binary)) + LIBRARY_SUFFIX


def _copies(name: str) -> Iterator[tuple[Path, bytes]]:
    for folder in _folders():
        with contextlib.suppress(OSError):
            yield folder / name, (folder / name).read_bytes()


def _write_whole(path: Path, data: bytes) -> Path:
    with contextlib.suppress(OSError):
        if path.read_bytes() == data:
            return path  # It may be loaded, and then Windows and NFS object to replacing it.
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    part = path.with_name(name_for(os.urandom(16)) + ".part")
    try:
        part.write_bytes(data)
        os.replace(part, path)
    finally:
        with contextlib.suppress(OSError):
            part.unlink()
    return path


def _folders(create: bool = False) -> Iterator[Path]:
    """Yield the cache's folder, then those that stand in when it cannot be written."""
    if chosen := _chosen_folder():
        yield chosen
    for parent in _temporary_parents():
        with contextlib.suppress(OSError):
            yield _private_folder(parent, create)


def _chosen_folder() -> Path | None:
    if setting := os.environ.get("HAMGEN_CACHE_DIR"):
        return Path(os.path.abspath(os.path.expanduser(setting)))
    usual = "~/Library/Caches" if sys.platform == "darwin" else "~/.cache"
    variable = "LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"
    for parent in (os.environ.get(variable, ""), os.path.expanduser(usual)):
        if os.path.isabs(parent):
            return Path(parent, "hamgen")
    return None


def _temporary_parents() -> Iterator[str]:
    with contextlib.suppress(OSError):
        yield tempfile.gettempdir()
    if runtime := os.environ.get("XDG_RUNTIME_DIR"):
        yield runtime


def _private_folder(parent: str, create: bool) -> Path:
    """Return a folder in a shared place that no other user can have put code in."""
    if sys.platform == "win32":
        return Path(parent, "hamgen-cache")  # Each user has a temporary folder of their own.
    for attempt in range(4):
        folder = Path(parent, f"hamgen-cache-{os.geteuid()}-{attempt}")
        if create:
            with contextlib.suppress(FileExistsError):
                folder.mkdir(mode=0o700)
        found = folder.lstat()
        closed = found.st_uid == os.geteuid() and not found.st_mode & 0o077
        if closed and stat.S_ISDIR(found.st_mode):
            return folder
    raise PermissionError(f"no private folder in {parent}")


def _own_files(folders: Iterable[Path]) -> Iterator[tuple[Path, os.stat_result]]:
    for folder in folders:
        for name in os.listdir(folder) if os.access(folder, os.R_OK) and folder.is_dir() else ():
            with contextlib.suppress(OSError):
                found = (folder / name).lstat()
                if _OWN_FILE.fullmatch(name) and stat.S_ISREG(found.st_mode):
                    yield folder / name, found


def _contents(sizes: dict[Path, int]) -> Contents:
    folder = next(filter(is_writable, _folders(create=True)), None) or _chosen_folder() or Path()
    kernels = sum(path.suffix == ".ref" for path in sizes)
    return Contents(folder, kernels, len(sizes), sum(sizes.values()))
