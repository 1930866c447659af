"""Decoding text files, however they were saved."""

import codecs
import gzip
import re
import unicodedata
import zlib
from collections import deque
from collections.abc import Generator, Iterable
from contextlib import closing
from functools import cache
from itertools import islice
from pathlib import Path

from o2pdb.errors import O2pdbError, warn
from o2pdb.text import code_pages

GZIP_MAGIC = b"\x1f\x8b"
MOST_WHOLE_BYTES = 1_000_000_000  # of a gzipped file that is read at once
MOST_EXPANSION = 200  # times the packed size, once past the next
_FREE_BYTES = 32_000_000
_CELL = re.compile(rb"[^\t\r\n,;]+")  # no character of two bytes holds one of these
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
        if encoding or b"\0" in data:
            line = data[: error.start].count(b"\n") + 1
            raise O2pdbError(
                f"{path}, line {line}: this is not {encoding or 'plain'} text. "
                "Save it again as UTF-8."
            ) from error
        text = _as_legacy(data, code_page(path, data.splitlines()))
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    return unicodedata.normalize("NFC", text.lstrip("\ufeff"))


def code_page(path: Path, lines: Iterable[bytes]) -> str:
    """The page of a file that is not UTF-8. It is named in a warning, or the file is refused."""
    cells: dict[bytes, int] = {}  # each with its first line
    for number, line in enumerate(lines, start=1):
        for cell in () if _is_utf8(line) else _CELL.findall(line):
            if not _is_utf8(cell):
                cells.setdefault(cell, number)
    pages = code_pages.fitting_pages(cells)
    if len(pages) != 1:
        own = code_pages.own_page()
        cell = min(cells, key=lambda each: code_pages.fits(each, own))
        raise O2pdbError(
            f"{path}, line {cells[cell]}: the file is not UTF-8, and it is unclear which encoding "
            f"it has. In Windows-{own[2:]} it would say {_shown(cell, own)}. Open it where it "
            'looks right, and save it as UTF-8 (in Excel: "CSV UTF-8") or as a workbook.'
        )
    (page,), cell = pages, next(iter(cells))
    warn(
        f"{path.name} is not UTF-8 and was read as Windows-{page[2:]}, so that line {cells[cell]} "
        f"says {_shown(cell, page)}. If that is wrong, save it as UTF-8."
    )
    return page


def _shown(cell: bytes, page: str) -> str:
    text = cell.decode(page, "replace")
    first = next(index for index, each in enumerate(text) if not each.isascii())
    return repr(text[max(first - 30, 0) : first + 30].strip())


def _is_utf8(data: bytes) -> bool:
    return data.isascii() or data.decode(errors="ignore").encode() == data


def _as_legacy(data: bytes, page: str) -> str:
    """Where a program has added to a file in UTF-8, only the added cells are in the code page."""
    recode = cache(lambda cell: cell if _was_utf8(cell, page) else cell.decode(page).encode())
    return b"".join(
        line if line.isascii() else _CELL.sub(lambda cell: recode(cell[0]), line)
        for line in data.splitlines(keepends=True)
    ).decode()


def _was_utf8(cell: bytes, page: str) -> bool:
    """A short word can be valid UTF-8 by chance, and then is of some other script."""
    if not _is_utf8(cell):
        return False
    text = cell.decode()
    is_foreign = text.encode(page, "ignore").decode(page) != text or (
        code_pages.is_double_byte(page) and max(text) < "\u0800"
    )
    return not (is_foreign and code_pages.fits(cell, page))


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
