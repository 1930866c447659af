"""Telling image files by their content, without the libraries that decode them."""

from __future__ import annotations

import logging
import struct
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import tifffile

# These log their doubts about a file; we report the outcome ourselves.
for _name in ("tifffile", "imagecodecs"):
    logging.getLogger(_name).addHandler(logging.NullHandler())

IMAGE_SUFFIXES = (".tif", ".tiff", ".gel", ".png", ".jpg", ".jpeg", ".jpe", ".gif", ".ppx")
MAX_PAGES = 16
MAX_PIXELS = 200_000_000

_MAGIC = {
    "TIFF": (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"),
    "PNG": (b"\x89PNG\r\n\x1a\n",),
    "JPEG": (b"\xff\xd8\xff",),
    "GIF": (b"GIF87a", b"GIF89a"),
}
HEAD_BYTES = 512


def image_format(head: bytes) -> str | None:
    """The format of the file that begins with `head`, or None if it is no image of ours."""
    for name, magic in _MAGIC.items():
        if head.startswith(magic):
            return name
    # PPX has no magic number: a small version, one band, and bits that fit its bytes per pixel.
    if len(head) >= HEAD_BYTES and head[0] == 0 and 0 < head[1] < 100:
        bands, bits, size = head[119:122]
        if bands == 1 and size in (1, 2) and 8 * size - 8 < bits <= 8 * size:
            return "PPX"
    return None


def count_pages(path: Path) -> int:
    """The number of full-size images in a file; 1 unless it is a readable multi-page TIFF."""
    try:
        if not _may_have_pages(path):
            return 1
        import tifffile

        with tifffile.TiffFile(path) as tiff:
            return len(full_pages(tiff))
    except Exception:  # its accession says what is wrong with it
        return 1


def full_pages(tiff: tifffile.TiffFile) -> list[tifffile.TiffPage]:
    """The pages that are no thumbnails."""
    pages = [page.aspage() for page in islice(tiff.pages, 4 * MAX_PAGES)]
    largest = max(page.imagewidth * page.imagelength for page in pages)
    full = [page for page in pages if page.imagewidth * page.imagelength == largest]
    if len(full) > MAX_PAGES:
        raise OverflowError(
            f"it has more than {MAX_PAGES} pages. Save each gel as a file of its own"
        )
    return full


def _may_have_pages(path: Path) -> bool:
    """A quick look at a TIFF's first directory, which spares most runs the import of a library."""
    with path.open("rb") as file:
        head = file.read(8)
        if head[:4] not in _MAGIC["TIFF"][:2]:
            return head[:4] in _MAGIC["TIFF"]
        order = "<" if head.startswith(b"II") else ">"
        file.seek(struct.unpack_from(f"{order}I", head, 4)[0])
        file.seek(12 * struct.unpack(f"{order}H", file.read(2))[0], 1)
        return any(file.read(4))


def check_size(width: int, height: int) -> None:
    """Refuse, before decoding it, an image that would not fit in memory."""
    if width * height > MAX_PIXELS:
        raise OverflowError(
            f"it has {width} × {height} pixels, and the limit is {MAX_PIXELS:,}. Scan or save it "
            "at a lower resolution"
        )
