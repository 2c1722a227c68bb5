"""Write an export's files, and never over one that is not an untouched export.

Each file ends with a seal: a checksum of its name and of all that comes before.
"""

import os
import re
from collections.abc import Mapping
from hashlib import sha256
from pathlib import Path

from hamgen.errors import InputError

_COMMENTS = {".h": "/* {} */", ".c": "/* {} */", ".f90": "! {}", ".txt": "# {}"}
_SEAL = "hamgen export checksum: "
_ANY_SEAL = re.compile(_SEAL + "[0-9a-f]{16}")
_MOST_BYTES = 1 << 28


def is_exported(path: Path) -> bool:
    """Whether export wrote this file, though it may have been edited since."""
    return bool(_ANY_SEAL.search(_text_of(path)))


def is_untouched(path: Path) -> bool:
    """Whether this file is still as export wrote it."""
    text = _text_of(path)
    body = text[: text.rfind("\n", 0, -1) + 1]
    return not path.is_symlink() and text == _sealed(path, body)


def exported_names(folder: Path) -> list[str]:
    """The names of the models that were exported to a folder."""
    headers = folder.glob("*.h") if os.path.isdir(folder) else []
    return sorted(
        header.stem
        for header in headers
        if f"HAMGEN_{header.stem}_H\n" in _text_of(header) and is_exported(header.with_suffix(".c"))
    )


def write_all(folder: Path, texts: Mapping[str, str]) -> tuple[Path, ...]:
    """Write all the files, or else none."""
    sealed = {folder / name: _sealed(folder / name, text) for name, text in texts.items()}
    for path in sealed:
        if os.path.lexists(path) and not is_untouched(path):
            is_edited = is_exported(path) and not path.is_symlink()
            fault = "was changed after its export" if is_edited else "was not written by export"
            raise InputError(
                f"{path} {fault}, so nothing is written; move it away, or export to another folder"
            )
    # An unchanged file keeps its date, and make has nothing to do.
    changed = [path for path, text in sealed.items() if _text_of(path) != text]
    drafts = {path: folder / f".hamgen-{os.urandom(8).hex()}.part" for path in changed}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for path, draft in drafts.items():
            draft.write_bytes(sealed[path].encode("ascii"))
        for path, draft in drafts.items():
            os.replace(draft, path)
    except OSError as error:
        reason = "it is not a folder" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"cannot write to {folder}: {reason}; export to another folder") from error
    finally:
        for draft in filter(os.path.exists, drafts.values()):
            draft.unlink()
    return tuple(sealed)


def _sealed(path: Path, body: str) -> str:
    checksum = sha256(ascii((path.name, body)).encode()).hexdigest()[:16]
    return body + _COMMENTS[path.suffix].format(_SEAL + checksum) + "\n"


def _text_of(path: Path) -> str:
    """A file's text with plain line ends, which Git may have changed; empty if unreadable."""
    try:
        is_plain = path.is_file() and path.stat().st_size <= _MOST_BYTES
        return path.read_text("latin-1") if is_plain else ""
    except OSError:
        return ""
