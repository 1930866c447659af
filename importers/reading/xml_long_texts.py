"""Getting the few texts that may be very long past libxml2's limit on one text.

Its option `huge_tree` would lift the limits on depth and on every other text too. So a long text
is parted by empty elements on its way to the parser, and joined again afterwards.
"""

import re
from pathlib import Path

from lxml import etree

from o2pdb.errors import O2pdbError

MOST_LONG_BYTES = 240_000_000  # the largest array in base64, with line ends

_PART_BYTES = 1 << 20
_JOINT = "o2pdb-joint"
# The arrays of mzML, mzXML, mzData and AnIML, mzIdentML's sequences and proxl's embedded files.
_OPENING = re.compile(
    rb"<(?:[\w.-]+:)?(?:binary|peaks|data|EncodedValueSet|Seq|file_content)(?:\s[^<>]*)?(?<!/)>"
)
_PLAIN = re.compile(rb"[A-Za-z0-9+/]{16}")  # its end is within no entity and no character
_LONGEST_TAG = 1024


class LongTexts:
    """Give `parted` each piece of one file, and `joined` each element that comes of them."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._tag = b""  # the last one, and a little of what follows it
        self._length = self._parted_at = 0  # bytes since then
        self._has_joints = False

    def parted(self, chunk: bytes) -> bytes:
        if (start := chunk.rfind(b"<")) >= 0:
            self._tag, self._length, self._parted_at = chunk[start : start + _LONGEST_TAG], 0, 0
            return chunk
        self._tag += chunk[: _LONGEST_TAG - len(self._tag)]
        self._length += len(chunk)
        if self._length - self._parted_at < _PART_BYTES or not _OPENING.match(self._tag):
            return chunk
        if self._length > MOST_LONG_BYTES:
            raise O2pdbError(
                f"{self._path}: an array or text is longer than {MOST_LONG_BYTES:,} bytes. Export "
                "less: of a run, only the picked peaks."
            )
        if not (found := _PLAIN.search(chunk)):
            return chunk
        self._parted_at, self._has_joints = self._length, True
        return chunk[: found.end()] + f"<{_JOINT}/>".encode() + chunk[found.end() :]

    def joined(self, element: etree._Element) -> etree._Element:
        if self._has_joints:
            etree.strip_tags(element, f"{{*}}{_JOINT}")
        return element
