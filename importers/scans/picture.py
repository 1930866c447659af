"""PNG, JPEG, GIF and BMP."""

from collections.abc import Callable
from pathlib import Path

import imagecodecs
import numpy as np
from PIL import BmpImagePlugin, ExifTags, GifImagePlugin, ImageFile, JpegImagePlugin, PngImagePlugin

from o2pdb.errors import SampleError, warn
from o2pdb.imaging.scan import Scan
from o2pdb.importers.scans import palette
from o2pdb.importers.scans.image_formats import HEAD_BYTES, check_size, image_format
from o2pdb.importers.scans.pixels import as_shown, pixel_size, without_alpha

# Opened by class, because Image.open applies a size limit of its own.
_OPENERS: dict[str, Callable[[Path], ImageFile.ImageFile]] = {
    "PNG": PngImagePlugin.PngImageFile,
    "JPEG": JpegImagePlugin.JpegImageFile,
    "GIF": GifImagePlugin.GifImageFile,
    "BMP": BmpImagePlugin.BmpImageFile,
}
_PNG_DEPTH_OFFSET = 24


def read_picture(path: Path, _page: int | None = None) -> Scan:
    with path.open("rb") as file:
        head = file.read(HEAD_BYTES)
    kind = image_format(head) or ""
    with _OPENERS[kind](path) as image:
        check_size(*image.size)
        if getattr(image, "n_frames", 1) > 1:
            raise SampleError(f"{path.name} holds several frames. Save each as a file of its own")
        high_is_dark = False
        if kind == "PNG" and head[_PNG_DEPTH_OFFSET] == 16:
            values = imagecodecs.png_decode(path.read_bytes())  # Pillow cuts colour to 8 bits
        elif image.mode in ("L", "LA", "RGB", "RGBA"):
            values = np.asarray(image)
        elif (table := _display_table(image)) is not None:
            values, high_is_dark = np.asarray(image), palette.darkens(table)
        else:
            values = np.asarray(image.convert("RGBA" if image.has_transparency_data else "RGB"))
        orientation = image.getexif().get(ExifTags.Base.Orientation, 1)
        per_inch = image.info.get("dpi", (0, 0))
    bits = 8 * values.itemsize
    return Scan(
        as_shown(without_alpha(values), orientation),
        kind,
        bits,
        full_scale=2**bits - 1,
        high_is_dark=high_is_dark,
        lossy=kind == "JPEG",
        pixel_size_microns=pixel_size(*map(float, per_inch)),
    )


def _display_table(image: ImageFile.ImageFile) -> np.ndarray | None:
    """The image's colour table, if it is one that only shows the stored values."""
    if image.mode != "P":
        return None
    indices, table = np.asarray(image), np.reshape(image.getpalette() or (), (-1, 3))
    if indices.max() >= len(table) or not palette.is_for_display(indices, table):
        return None
    if palette.has_lost_levels(indices, table):
        warn(
            "it is in false colours, and its colour table was shortened, which may have moved "
            "some levels. Save the original as a grey TIFF"
        )
    return table
