"""Decoding text files, however they were saved."""

import codecs
import gzip
import locale
import re
import unicodedata
import zlib
from collections import deque
from collections.abc import Generator
from contextlib import closing
from itertools import islice
from pathlib import Path

from o2pdb.errors import O2pdbError, warn

GZIP_MAGIC = b"\x1f\x8b"
MOST_WHOLE_BYTES = 1_000_000_000  # of a gzipped file that is read at once
MOST_EXPANSION = 200  # times the packed size, once past the next
_FREE_BYTES = 32_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def most_unpacked(packed: int) -> int:
    return _FREE_BYTES + MOST_EXPANSION * packed


def read_bytes(path: Path, count: int = -1) -> bytes:
    """Read a whole file, or its first `count` bytes. A gzipped one is unpacked."""
    if count >= 0:
        with closing(read_chunks(path, count)) as chunks:
            return next(chunks, b"")
    return b"".join(read_chunks(path, 1 << 20, MOST_WHOLE_BYTES))


def read_chunks(path: Path, size: int, most: float = float("inf")) -> Generator[bytes, None, None]:
    """The file in pieces. A gzipped one is unpacked, to at most `most` bytes."""
    try:
        with path.open("rb") as file:
            is_packed, total = file.peek(2).startswith(GZIP_MAGIC), 0
            source = gzip.GzipFile(fileobj=file) if is_packed else file
            while chunk := source.read(size):
                total += len(chunk)
                limit = min(most, most_unpacked(file.tell()))
                if is_packed and total > limit:
                    raise O2pdbError(
                        f"{path} unpacks to more than {limit:,.0f} bytes, the limit for a file of "
                        "its size. If it is sound, unpack it first."
                    )
                yield chunk
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise O2pdbError(
            f"{path}: the gzip file is damaged ({error}). Get a fresh copy."
        ) from error
    except OSError as error:
        raise O2pdbError(
            f"{path}: cannot be read ({error.strerror}). Close it in other programs and check "
            "its permissions."
        ) from error


def check_packing(path: Path) -> None:
    """Apply the limit of unpacking to a file's start, before a parser makes even more of it."""
    with closing(read_chunks(path, 1 << 20)) as chunks:
        deque(islice(chunks, 128), maxlen=0)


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
        page = _code_page()
        text = _as_legacy(data, page)
        warn(
            f"{path.name} is not UTF-8 and was read as Windows-{page[2:]}, which makes line {line} "
            f"'{text.split(chr(10))[line - 1].strip()[:60]}'. If that is wrong, save it as UTF-8."
        )
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    return unicodedata.normalize("NFC", text.lstrip("\ufeff"))


def _code_page() -> str:
    """The one in which this computer's programs save text, if it is a Windows one."""
    own = locale.getencoding().lower()
    return own if re.fullmatch(r"cp(125\d|874|9\d\d)", own) else "cp1252"


def _as_legacy(data: bytes, page: str) -> str:
    """Where a program has added to a file in UTF-8, only the added letters are in the code page."""
    mixed = data.decode(errors="surrogateescape")
    stray = len(mixed) - len(data.decode(errors="ignore"))
    if page[2:4] != "12" or len(mixed) - len(mixed.encode("ascii", "ignore")) < 2 * stray:
        return data.decode(page, errors="replace")
    letters = {0xDC00 + byte: bytes([byte]).decode(page, "replace") for byte in range(128, 256)}
    return mixed.translate(letters)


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
