"""Check a path before the run whose result goes there, and write to it afterwards."""

import os
import shutil
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from hamgen.checks import as_path
from hamgen.errors import HamgenError, InputError


def checked_destination(
    text: str, option: str, inputs: Iterable[Path], *, may_be_folder: bool = False
) -> Path:
    """A path that can be written to, and that is no input. Nothing is made yet."""
    if not text or "\0" in text:
        raise InputError(f"{option} is {text!r}; expected a path")
    path = as_path(text)
    real = Path(os.path.realpath(path))
    for source in inputs:
        if any(_is_same(place, source) for place in (real, *real.parents)):
            raise InputError(f"{option} {path} would write over or into {source}; choose another")
    try:
        _probe(real, may_be_folder)
    except OSError as error:
        raise InputError(
            f"{option} {path} cannot be written: {error.strerror}; choose another path"
        ) from error
    return path


def write_whole(path: Path, data: bytes) -> None:
    """Write to a checked path. If that fails, an older file there is as it was."""
    real = Path(os.path.realpath(path))
    draft = real.with_name(f".hamgen-{os.urandom(8).hex()}.part")
    try:
        real.parent.mkdir(parents=True, exist_ok=True)
        if real.exists() and not (real.is_file() and os.access(real.parent, os.W_OK)):
            real.write_bytes(data)  # A pipe, or a file in another's folder, cannot be replaced.
            return
        draft.write_bytes(data)
        if real.exists():
            shutil.copymode(real, draft)
        os.replace(draft, real)
    except OSError as error:
        raise HamgenError(
            f"cannot write to {path}: {error.strerror}; free some space, or choose another path"
        ) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def _is_same(place: Path, source: Path) -> bool:
    try:
        return os.path.samefile(place, source)
    except OSError:
        return place == Path(os.path.realpath(source))


def _probe(path: Path, may_be_folder: bool) -> None:
    """Try what a write will need. Permission bits alone miss full and read-only disks."""
    if may_be_folder and os.path.isdir(path):
        return  # It may not be ours to touch; the library looks inside before any run.
    nearest = next(filter(os.path.lexists, (path, *path.parents)))
    if nearest == path:
        os.close(os.open(path, os.O_WRONLY | getattr(os, "O_NONBLOCK", 0)))
        return
    with tempfile.TemporaryDirectory(prefix=".hamgen-", dir=nearest) as trial:
        Path(trial, path.relative_to(nearest)).mkdir(parents=True, exist_ok=True)
