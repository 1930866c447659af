"""Decoding text files, however they were saved."""

import codecs
import unicodedata
from pathlib import Path

from o2pdb.errors import O2pdbError, warn

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, count: int = -1) -> bytes:
    """Read a whole file, or its first `count` bytes."""
    try:
        with path.open("rb") as file:
            return file.read(count)
    except OSError as error:
        raise O2pdbError(
            f"{path}: cannot be read ({error.strerror}). Close it in other programs and check "
            "its permissions."
        ) from error


def read_text(path: Path) -> str:
    """Return the file's text, with "\\n" for every line end and accents in composed form."""
    data = read_bytes(path)
    encoding = marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        if encoding or b"\0" in data:
            raise O2pdbError(
                f"{path}, line {line}: this is not {encoding or 'plain'} text. "
                "Save it again as UTF-8."
            ) from error
        text = data.decode("cp1252", errors="replace")
        warn(
            f"{path.name} is not UTF-8 and was read as Windows-1252, which makes line {line} "
            f"'{text.split(chr(10))[line - 1].strip()[:60]}'. If that is wrong, save it as UTF-8."
        )
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    return unicodedata.normalize("NFC", text.lstrip("\ufeff"))


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[start::2].count(0) > len(head) / 4 and not head[1 - start :: 2].count(0):
            return encoding
    return None
