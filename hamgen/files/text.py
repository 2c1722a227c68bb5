"""Read a user's file as text, however it was saved."""

import codecs
import os
import re
from contextlib import suppress
from pathlib import Path

from hamgen.errors import InputError

# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_FORMATS = {
    b"PK\x03\x04": "a spreadsheet or another zip archive",
    b"\xd0\xcf\x11\xe0": "an Excel or Word file",
    b"\x1f\x8b": "compressed with gzip",
    b"\x89HDF": "an HDF5 file",
    b"{\\rtf": "rich text",
}
_WESTERN = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))
_CODE_PAGES = [f"cp{n}" for n in (1252, 1250, 1251, *range(1253, 1259), 932, 936, 949, 950, 874)]
_CODE_PAGES += ["mac_roman", "cp850", "cp866", "koi8_r", "euc_jp"]
# Two Japanese characters. In Windows-1252 their first bytes are rare signs.
_SHIFT_JIS = re.compile(rb"(?:[\x81-\x9f][\x40-\x7e\x80-\xfc]){2}")
_HEAD_BYTES = 200_000


def read_bytes(path: Path, limit: int) -> bytes:
    """The contents of a file or a pipe, if they are at most `limit` bytes."""
    try:
        with path.open("rb") as file:
            if os.fstat(file.fileno()).st_size <= limit:
                data = file.read(limit + 1)
                if len(data) <= limit:
                    return data
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read {path}: {reason}; check the path") from None
    raise InputError(f"{path} is larger than the limit of {limit // 10**6} MB for such a file")


def decode(data: bytes, path: Path, expected: str = "") -> str:
    """Text whose lines end in a newline alone.

    What is not Unicode is read in a code page that spells the `expected` word near its start, or
    else as Shift JIS or Windows-1252.
    """
    for start, kind in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise InputError(f"{path} is {kind}; save or unpack it as plain text")
    encoding = _wide_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"{path} is not valid {encoding}; save it again as UTF-8") from None
        text = _from_bytes(data.removeprefix(codecs.BOM_UTF8), expected)
    if "\0" in text:
        raise InputError(f"{path} holds binary data where text was expected; save it as UTF-8")
    return tidy(text)


def is_unicode(data: bytes) -> bool:
    """Whether `decode` needs no guess at a code page."""
    return bool(_wide_encoding(data)) or data.decode("utf-8", "ignore").encode() == data


def tidy(text: str) -> str:
    """Text without a byte-order mark or DOS's end mark, and with plain line ends."""
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _from_bytes(data: bytes, expected: str) -> str:
    """Text in a code page, or in UTF-8 with a few stray bytes of Windows-1252."""
    mixed = data.decode("utf-8", "surrogateescape")
    valid = len(data.decode("utf-8", "ignore"))
    head, word = data[:_HEAD_BYTES], expected.strip().casefold()
    if not word.isascii() and word not in mixed[:_HEAD_BYTES].casefold():
        for code_page in _CODE_PAGES:
            if word in head.decode(code_page, "replace").casefold():
                return data.decode(code_page, "replace")
    if valid - len(data.decode("ascii", "ignore")) > len(mixed) - valid:
        return mixed.translate({0xDC00 + byte: _WESTERN[byte] for byte in range(128, 256)})
    if _SHIFT_JIS.search(head):
        with suppress(UnicodeDecodeError):
            return data.decode("cp932")
    return codecs.charmap_decode(data, "strict", _WESTERN)[0]


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte beside each digit or Latin letter.
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
