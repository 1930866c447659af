"""Streaming the records of other people's XML formats, and reading their values."""

import binascii
import math
import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from lxml import etree

from o2pdb.errors import O2pdbError
from o2pdb.importers.reading.xml_text import parsed_events
from o2pdb.text.decimal_marks import NUMBER
from o2pdb.text.decoding import check_packing

Element = etree._Element

MOST_ARRAY_BYTES = 160_000_000


class Fault(Exception):
    """Something wrong at an element. `at` makes it the user's message."""

    def __init__(self, element: Element, problem: str) -> None:
        self.line, self.problem = element.sourceline, problem

    def at(self, path: Path) -> O2pdbError:
        remedy = "" if self.problem.endswith(".") else ". Convert or export the file again."
        return O2pdbError(f"{path}, line {self.line}: {self.problem}{remedy}")


def records(path: Path, *names: str) -> Iterator[Element]:
    """Yield each finished element of these names, in any namespace, and then drop it.

    One that lies inside another is yielded first, and is gone from the outer one.
    """
    check_packing(path)
    for element in parsed_events(path, [f"{{*}}{name}" for name in names]):
        yield element
        if (parent := element.getparent()) is not None:
            element.clear()
            parent.remove(element)


def name_of(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def find_all(element: Element, path: str) -> list[Element]:
    """The descendants along a path such as "scanList/scan", in any namespace."""
    return element.findall("{*}" + path.replace("/", "/{*}"))


def text_at(element: Element, path: str) -> str | None:
    return (element.findtext("{*}" + path.replace("/", "/{*}")) or "").strip() or None


def number(element: Element, text: str | None) -> float | None:
    if text is None or not text.strip():
        return None
    try:
        value = float(text if "," not in text else _without_comma(element, text))
    except ValueError:
        raise Fault(element, f"'{text[:40]}' is not a number") from None
    return value if math.isfinite(value) else None


def _without_comma(element: Element, text: str) -> str:
    """Some programs write the decimal mark of the computer that they run on."""
    if NUMBER["."].fullmatch(text.strip()):
        raise Fault(element, f"the comma in '{text[:40]}' could be a decimal mark or not")
    return text.replace(",", ".")


def whole(element: Element, text: str | None) -> int | None:
    value = number(element, text)
    if value is not None and (value % 1 or abs(value) >= 2**31):
        raise Fault(element, f"'{text}' is not a whole number of at most nine digits")
    return None if value is None else int(value)


def decode(element: Element, dtype: str, is_compressed: bool = False) -> np.ndarray:
    """The numbers of a base64 text, in this machine's byte order."""
    data, kind = decode_bytes(element, is_compressed), np.dtype(dtype)
    # Old writers add a byte of padding, so the callers check the count instead.
    values = np.frombuffer(data, kind, len(data) // kind.itemsize)
    return values.astype(kind.newbyteorder("="), copy=False)


def decode_bytes(element: Element, is_compressed: bool, expansion: int = 1) -> bytes:
    most = MOST_ARRAY_BYTES // expansion
    try:
        data = binascii.a2b_base64("".join((element.text or "").split()), strict_mode=True)
        if inflater := zlib.decompressobj() if is_compressed and data else None:
            data = inflater.decompress(data, most)
    except (ValueError, zlib.error) as error:
        raise Fault(element, f"an array is damaged ({error})") from error
    if len(data) >= most:
        raise Fault(element, f"an array unpacks to more than {most:,} bytes")
    if inflater and not inflater.eof:
        raise Fault(element, "an array is cut short")
    return data


def require_length(element: Element, values: object, length: int | None) -> None:
    if length is not None and (count := np.size(values)) != length:  # type: ignore[arg-type]
        raise Fault(element, f"an array has {count} values where {length} are announced")
