"""Feeding an XML file to a parser that loads nothing else, whatever the file's encoding."""

import codecs
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal

from lxml import etree

from o2pdb.errors import O2pdbError
from o2pdb.importers.reading.xml_long_texts import LongTexts
from o2pdb.text.decoding import code_page, marked_encoding, read_bytes, read_chunks

# The limits of libxml2, which hold as long as `huge_tree` is off.
MOST_DEPTH = 256
MOST_TEXT_BYTES = 10_000_000

_CHUNK_BYTES = 1 << 16  # small, so that the tree of one chunk stays in the processor's cache
_DECLARATION = re.compile(rb"(?:\xef\xbb\xbf|\s)*<\?xml\s[^>]*\?>", re.IGNORECASE)
_ENCODING = re.compile(rb"encoding\s*=\s*[\"']([^\"']*)", re.IGNORECASE)
_PROLOG = re.compile(r"\s+|\ufeff|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^[>]*(?:\[.*?\]\s*)?>", re.DOTALL)
_START_TAG = re.compile(r"<(?:[\w.-]+:)?([\w.-]+)")
_JAVA_ENCODINGS = {"macroman": "mac-roman", "x-macroman": "mac-roman", "ms1252": "cp1252"}


def root_tag(head: bytes) -> str | None:
    """The name of the outermost element, if these are the first bytes of an XML file."""
    text, position = head.decode(marked_encoding(head) or "latin-1", errors="replace"), 0
    while skipped := _PROLOG.match(text, position):
        position = skipped.end()
    start = _START_TAG.match(text, position)
    return start[1] if start else None


def growing_tree(path: Path) -> Iterator[tuple[etree._Element, bool]]:
    """Yield the root each time it has grown, and whether it is complete.

    Until then, the last child at each level may be unfinished. All others may be removed.
    """
    parser = _parser("start", [f"{{*}}{root_tag(read_bytes(path, _CHUNK_BYTES)) or '*'}"])
    root: Any = None
    with _refusing(path):
        for elements in _fed(path, parser, _as_utf8(path)):
            root = next(iter(elements), None) if root is None else root
            if root is not None:
                yield root, False
        yield parser.close(), True


def parsed_events(path: Path, tags: Sequence[str]) -> Iterator[etree._Element]:
    """Yield each element with one of these tags when it is finished."""
    parser, is_checked = _parser("end", tags), False
    long_texts = LongTexts(path)
    with _refusing(path):
        for elements in _fed(path, parser, map(long_texts.parted, _as_utf8(path))):
            if elements and not is_checked:
                about: Any = elements[0].getroottree().docinfo
                if about.doctype:  # its entities would leave silent gaps in the text
                    raise O2pdbError(
                        f"{path} has a DTD, and o2pdb loads none. Remove <!DOCTYPE ...>."
                    )
                is_checked = True
            yield from map(long_texts.joined, elements)
        parser.close()


def _parser(event: Literal["start", "end"], tags: Sequence[str]) -> etree.XMLPullParser:
    return etree.XMLPullParser(
        events=(event,),
        tag=tags,
        resolve_entities=False,
        load_dtd=False,
        no_network=True,
        remove_blank_text=True,
        remove_comments=True,
        remove_pis=True,
        collect_ids=False,
    )


def _fed(path: Path, parser: etree.XMLPullParser, chunks: Iterable[bytes]) -> Iterator[list[Any]]:
    """The elements that each piece of the file brings."""
    for chunk in chunks:
        parser.feed(chunk)
        # lxml lets an undefined entity pass although it has stopped the parser.
        for fault in parser.feed_error_log.filter_from_fatals():
            raise _refusal(path, fault.line, fault.message)
        yield [element for _, element in parser.read_events()]


@contextmanager
def _refusing(path: Path) -> Iterator[None]:
    try:
        yield
    except etree.XMLSyntaxError as error:
        raise _refusal(path, error.lineno or 1, error.msg) from error


def _refusal(path: Path, line: int, message: str) -> O2pdbError:
    cause = re.sub(r",? line \d+, column \d+$", "", message).strip()
    if "depth" in cause:
        cause = f"elements are nested more than {MOST_DEPTH} deep"
    elif "HUGE" in cause or "too long" in cause:
        cause = f"a text is longer than {MOST_TEXT_BYTES:,} bytes"
    elif "EntityRef" in cause:
        cause = "this is not well-formed XML (an & in text must be written &amp;)"
    else:
        cause = f"this is not well-formed XML ({cause})"
    return O2pdbError(f"{path}, line {line}: {cause}. Mend the file, or get a fresh copy.")


def _as_utf8(path: Path) -> Iterator[bytes]:
    """The file in pieces, without its declaration but with every line where it was."""
    encoding = _encoding(path)
    chunks = _chunks(path) if encoding == "utf-8" else map(str.encode, _decoded(path, encoding))
    first = next(chunks, b"")
    if declaration := _DECLARATION.match(first):
        first = b"\n" * declaration[0].count(b"\n") + first[declaration.end() :]
    yield first
    yield from chunks


def _encoding(path: Path) -> str:
    head = read_bytes(path, 1024)
    if marked := marked_encoding(head):
        return marked
    declaration = _DECLARATION.match(head)
    declared = _ENCODING.search(declaration[0]) if declaration else None
    name = declared[1].decode("latin-1").strip().lower() if declared else "utf-8"
    try:
        encoding = codecs.lookup(_JAVA_ENCODINGS.get(name, name)).name
        b"<".decode(encoding, errors="ignore")
    except (LookupError, ValueError):
        raise O2pdbError(
            f"{path}, line 1: the encoding '{name}' is unknown. Save the file as UTF-8, and say "
            "so in its first line."
        ) from None
    if not encoding.startswith(("utf-8", "utf-16", "utf-32", "ascii")):
        return encoding
    # Java on Windows wrote its code page whatever the declaration said.
    try:
        for _ in _decoded(path, "utf-8"):
            pass
    except O2pdbError as error:
        if not isinstance(error.__cause__, UnicodeError):
            raise
        return code_page(path, read_bytes(path).splitlines())
    return "utf-8"


def _decoded(path: Path, encoding: str) -> Iterator[str]:
    decoder, size = codecs.getincrementaldecoder(encoding)(), 0
    try:
        for chunk in _chunks(path):
            size += len(chunk)
            yield decoder.decode(chunk)
        yield decoder.decode(b"", final=True)
    except UnicodeError as error:
        left = len(error.object) - error.start if isinstance(error, UnicodeDecodeError) else size
        line = read_bytes(path, max(size - left, 0)).count(b"\n") + 1
        raise O2pdbError(
            f"{path}, line {line}: this is not {encoding} text. Name the true encoding in the "
            "first line, or save the file as UTF-8."
        ) from error


def _chunks(path: Path) -> Iterator[bytes]:
    return read_chunks(path, _CHUNK_BYTES)
