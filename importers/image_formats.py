"""Telling image files by their content, without the libraries that decode them."""

IMAGE_SUFFIXES = (".tif", ".tiff", ".gel", ".png", ".jpg", ".jpeg", ".jpe", ".gif", ".ppx")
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


def check_size(width: int, height: int) -> None:
    """Refuse, before decoding it, an image that would not fit in memory."""
    if width * height > MAX_PIXELS:
        raise OverflowError(
            f"it has {width} × {height} pixels, and the limit is {MAX_PIXELS:,}. Scan or save it "
            "at a lower resolution"
        )
