"""TIFF, and Molecular Dynamics' .gel, which is a TIFF with tags of its own."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import tifffile
from tifffile import COMPRESSION, PHOTOMETRIC, RESUNIT

from o2pdb.errors import SampleError
from o2pdb.imaging.scan import Scan
from o2pdb.importers.scans.image_formats import check_size, full_pages
from o2pdb.importers.scans.pixels import as_shown, pixel_size, without_alpha

_MD_FILE_TAG, _MD_SCALE, _MD_UNITS = 33445, 33446, 33452
_MD_SQUARE_ROOT, _MD_LINEAR = 2, 128
_LOSSY = (COMPRESSION.JPEG, COMPRESSION.OJPEG, COMPRESSION.JPEG_LOSSY, COMPRESSION.WEBP)
_PER_INCH: dict[int, float] = {RESUNIT.INCH: 1, RESUNIT.CENTIMETER: 2.54, RESUNIT.MILLIMETER: 25.4}


def read_tiff(path: Path, page: int | None = None) -> Scan:
    """Read the file's one image, or one of its pages, counting from 1."""
    with tifffile.TiffFile(path) as tiff:
        full = full_pages(tiff)
        if len(full) > 1 and page is None:
            raise SampleError(
                f"{path.name} holds {len(full)} images. Save each as a file of its own"
            )
        own = full[(page or 1) - 1]
        scan = _read_page(own, path)
        # Some scanners put their own tags on the second page, a thumbnail.
        for tags in (own.tags, *(each.aspage().tags for each in tiff.pages[:2])):
            if tags.valueof(_MD_FILE_TAG) in (_MD_SQUARE_ROOT, _MD_LINEAR):
                return _molecular_dynamics(scan, tags)
        return scan


def _read_page(page: tifffile.TiffPage, path: Path) -> Scan:
    check_size(page.imagewidth, page.imagelength * page.imagedepth)
    ends = np.add(page.dataoffsets, page.databytecounts, dtype=float)
    if ends.max() > path.stat().st_size:
        raise ValueError("its pixels run past the end of the file")
    colour = page.photometric in (PHOTOMETRIC.RGB, PHOTOMETRIC.SEPARATED) or (
        page.photometric == PHOTOMETRIC.YCBCR and page.compression in _LOSSY
    )
    grey = page.photometric in (PHOTOMETRIC.MINISWHITE, PHOTOMETRIC.MINISBLACK, PHOTOMETRIC.PALETTE)
    if not (colour or grey) or page.samplesperpixel > (4 if colour else 2) or page.imagedepth > 1:
        raise SampleError(f"{path.name} is neither grey nor RGB. Save it as a grey TIFF")
    values = page.asarray(maxworkers=1)
    if values.dtype.kind not in "uif":
        raise SampleError(f"{path.name} has no grey levels. Scan the gel in 16-bit grey")
    if values.ndim == 3:
        values = np.moveaxis(values, page.axes.index("S"), 2)
    bits = page.bitspersample if isinstance(page.bitspersample, int) else 8 * values.itemsize
    if page.photometric == PHOTOMETRIC.PALETTE:
        values, bits = _through_palette(values, np.asarray(page.colormap))
    elif page.photometric == PHOTOMETRIC.SEPARATED:
        full = 2**bits - 1
        values = ((full - values[..., :3]) * (1 - values[..., 3:] / full)).astype(values.dtype)
    per_unit, unit = page.tags.valueof("XResolution", (0, 1)), page.resolutionunit
    return Scan(
        as_shown(without_alpha(values), page.tags.valueof("Orientation", 1)),
        "TIFF",
        bits,
        full_scale={"u": 2**bits - 1, "i": 2 ** (bits - 1) - 1}.get(values.dtype.kind),
        high_is_dark=page.photometric == PHOTOMETRIC.MINISWHITE,
        lossy=page.compression in _LOSSY,
        pixel_size_microns=pixel_size(per_unit[0] / max(per_unit[1], 1) * _PER_INCH.get(unit, 0)),
    )


def _through_palette(indices: np.ndarray, palette: np.ndarray) -> tuple[np.ndarray, int]:
    """Look up the colours. A palette is stored in 16 bits, but nearly always holds only 8."""
    if palette.max() < 256:
        return palette.T.astype(np.uint8)[indices], 8
    if not (palette % 257).any() or not (palette % 256).any():
        return (palette.T >> 8).astype(np.uint8)[indices], 8
    return palette.T[indices], 16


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
    )
