"""TIFF, and Molecular Dynamics' .gel, which is a TIFF with tags of its own."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import tifffile
from tifffile import COMPRESSION, PHOTOMETRIC, RESUNIT

from o2pdb.errors import SampleError, warn
from o2pdb.imaging.scan import Scan
from o2pdb.importers.scans import imagej, palette
from o2pdb.importers.scans.image_formats import check_size
from o2pdb.importers.scans.pages import Contents, alpha_channels, contents
from o2pdb.importers.scans.pixels import as_shown, pixel_size, with_true_range, without_alpha

_MD_FILE_TAG, _MD_SCALE, _MD_UNITS = 33445, 33446, 33452
_MD_SQUARE_ROOT, _MD_LINEAR = 2, 128
_LOSSY = (COMPRESSION.JPEG, COMPRESSION.OJPEG, COMPRESSION.JPEG_LOSSY, COMPRESSION.WEBP)
_PER_INCH: dict[int, float] = {RESUNIT.INCH: 1, RESUNIT.CENTIMETER: 2.54, RESUNIT.MILLIMETER: 25.4}
_IMAGEJ_PER_INCH = {"mm": 25.4} | dict.fromkeys(("um", "micron", "microns", r"\u00B5m"), 25_400)
# Not Typhoon's FLA models, which are Fuji's, and may store logarithms.
_LASER_SCANNERS = re.compile(
    r"typhoon(?!.*\bfla)|\bstorm(?= ?8\d\d)|phosphorimager|fluorimager|odyssey|pharos",
    re.IGNORECASE | re.DOTALL,
)
_DENSITOMETRY = re.compile(r"digiti[sz]|densitom|\bOD\b", re.IGNORECASE)
_SPLIT = "save each page as a file of its own, for example with Fiji"


def read_tiff(path: Path, page: int | None = None) -> Scan:
    """Read the file's one image, or the page or channel that has this number."""
    with tifffile.TiffFile(path) as tiff:
        held = contents(tiff)
        if len(held.images) > 1 and page is None:
            raise SampleError(
                f"{path.name} holds {len(held.images)} images. Save each as a file of its own"
            )
        own, channel = held.images[page or min(held.images)]
        description = tiff.imagej_metadata or {}
        if page in (None, min(held.images)):
            _warn_of_unread_pages(held, description.get("images", 0) > len(tiff.pages), path)
        scan = _read_page(own, channel, description, path)
        # Some scanners put their own tags on the second page, a thumbnail.
        for tags in (own.tags, *(each.aspage().tags for each in tiff.pages[:2])):
            if tags.valueof(_MD_FILE_TAG) in (_MD_SQUARE_ROOT, _MD_LINEAR):
                return _molecular_dynamics(scan, tags)
        return _as_measured(scan, own, description, path)


def _warn_of_unread_pages(held: Contents, lacks_pages: bool, path: Path) -> None:
    full, _ = held.images[min(held.images)]
    sizes = [
        f"page {number} has {page.imagewidth} × {page.imagelength}"
        for number, page in held.smaller.items()
        if _MD_FILE_TAG not in page.tags
    ]
    if sizes:
        warn(
            f"only the pages of {path.name} with the full size of {full.imagewidth} × "
            f"{full.imagelength} pixels are read, and {', '.join(sizes)}. If that is more than a "
            f"preview, {_SPLIT}"
        )
    if lacks_pages:
        warn(f"{path.name} is a stack whose last pages cannot be read. To use them, {_SPLIT}")


def _read_page(
    page: tifffile.TiffPage, channel: int | None, description: imagej.Description, path: Path
) -> Scan:
    values = _stored_values(page, path)
    bits = page.bitspersample if isinstance(page.bitspersample, int) else 8 * values.itemsize
    high_is_dark = page.photometric == PHOTOMETRIC.MINISWHITE
    if channel is not None:
        values = values[..., [channel, *alpha_channels(page)[:1]]]
    elif page.photometric == PHOTOMETRIC.PALETTE:
        table = _colour_table(np.asarray(page.colormap))
        indices = values if values.ndim == 2 else values[..., 0]
        if imagej.has_function(description) or palette.is_for_display(indices, table):
            high_is_dark = palette.darkens(table)
        else:
            values, bits = table[indices], 8 * table.itemsize
    elif page.photometric == PHOTOMETRIC.SEPARATED:
        full = 2**bits - 1
        values = ((full - values[..., :3]) * (1 - values[..., 3:] / full)).astype(values.dtype)
    ratios = (page.tags.valueof(f"{axis}Resolution", (0, 1)) for axis in "XY")
    across, down = (count / max(length, 1) for count, length in ratios)
    per_inch = _IMAGEJ_PER_INCH.get(description.get("unit", ""))
    per_inch = per_inch or _PER_INCH.get(page.resolutionunit, 0)
    return Scan(
        as_shown(without_alpha(values), page.tags.valueof("Orientation", 1)),
        "TIFF",
        bits,
        full_scale={"u": 2**bits - 1, "i": 2 ** (bits - 1) - 1}.get(values.dtype.kind),
        high_is_dark=high_is_dark,
        lossy=page.compression in _LOSSY,
        pixel_size_microns=pixel_size(across * per_inch, down * per_inch),
    )


def _stored_values(page: tifffile.TiffPage, path: Path) -> np.ndarray:
    """(height, width), or (height, width, samples)."""
    ends = np.add(page.dataoffsets, page.databytecounts, dtype=float)
    colour = page.photometric in (PHOTOMETRIC.RGB, PHOTOMETRIC.SEPARATED) or (
        page.photometric == PHOTOMETRIC.YCBCR and page.compression in _LOSSY
    )
    check_size(page.imagewidth, page.imagelength * page.imagedepth, page.samplesperpixel)
    if ends.max() > path.stat().st_size:
        raise ValueError("its pixels run past the end of the file")
    grey = page.photometric in (PHOTOMETRIC.MINISWHITE, PHOTOMETRIC.MINISBLACK)
    most_samples = 4 if colour else 2 if page.photometric == PHOTOMETRIC.PALETTE else 0
    if not (grey or page.samplesperpixel <= most_samples) or page.imagedepth > 1:
        raise SampleError(f"{path.name} is neither grey nor RGB. Save it as a grey TIFF")
    values = page.asarray(maxworkers=1)
    if values.dtype.kind not in "uif":
        raise SampleError(f"{path.name} has no grey levels. Scan the gel in 16-bit grey")
    return np.moveaxis(values, page.axes.index("S"), 2) if values.ndim == 3 else values


def _colour_table(stored: np.ndarray) -> np.ndarray:
    """A table is stored in 16 bits, but nearly always holds only 8."""
    if stored.max() < 256:
        return stored.T.astype(np.uint8)
    if not (stored % 257).any() or not (stored % 256).any():
        return (stored.T >> 8).astype(np.uint8)
    return stored.T


def _as_measured(
    scan: Scan, page: tifffile.TiffPage, description: imagej.Description, path: Path
) -> Scan:
    """Apply what ImageJ or the scanner says of the stored values."""
    if scan.values.ndim == 3:
        return with_true_range(scan)
    if scan.values.dtype.kind == "f":
        scan = imagej.labelled(scan, description)
    elif scan.bits <= 16 and imagej.has_function(description):
        return imagej.calibrated(scan, description, path.name)
    elif scan.values.dtype == np.uint16 and imagej.is_signed(description):
        scan = replace(scan, values=(scan.values ^ 0x8000).view(np.int16), full_scale=2**15 - 1)
    maker = " ".join(str(page.tags.valueof(tag, "")) for tag in ("Make", "Model", "Software"))
    scanner = _LASER_SCANNERS.search(maker)
    # Their 8-bit files are pictures of the screen.
    if scanner and scan.bits > 8 and not _DENSITOMETRY.search(page.description):
        scan = replace(scan, linear_because=f"it was written by a laser scanner ({scanner[0]})")
    return with_true_range(scan)


def _molecular_dynamics(scan: Scan, tags: tifffile.TiffTags) -> Scan:
    numerator, denominator = tags.valueof(_MD_SCALE, (1, 1))
    power = 2 if tags.valueof(_MD_FILE_TAG) == _MD_SQUARE_ROOT else 1
    scale = numerator / denominator
    return replace(
        scan,
        values=(scan.values.astype(float) ** power * scale).astype(np.float32),
        format="GEL",
        full_scale=scan.full_scale and float(np.float32(scan.full_scale**power * scale)),
        high_is_dark=True,
        holds_signal=True,
        units=str(tags.valueof(_MD_UNITS, "counts")).strip() or "counts",
        linear_because="it is a .gel file, which holds the scanner's own signal",
    )
