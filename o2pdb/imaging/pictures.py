"""Quick pictures for checking a run: spot outlines, and one gel over another in two colours."""

import struct
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import imagecodecs
import numpy as np
import pandas as pd
from PIL import Image

from o2pdb.imaging import filters
from o2pdb.imaging.boundary import decode
from o2pdb.imaging.resample import warp_image
from o2pdb.imaging.scan import GelImage
from o2pdb.kernels.jit import inlined, kernel

_LONGEST_SIDE = 1300
_LEAST_SIDE = 900  # smaller pictures are magnified, so that outlines stay thin
_OUTLINE = (213, 94, 0)
_GREYS = 48  # more would only store the noise
_SHADES = 16
# What each gel's ink absorbs. Blue and orange are told apart with any colour vision.
_R_INK, _S_INK = np.array([1.0, 0.55, 0.0]), np.array([0.0, 0.45, 1.0])
_JUST_UNDER = 0.01  # keeps full darkness within the last grey or shade

# The quantiles that are drawn as white and as darkest.
_GEL_QUANTILES = (0.15, 0.998)
_SPOT_QUANTILES = (0.6, 0.997)
_QUANTILE_STRIDE = 5

# The background that an overlay leaves out.
_RADII_PER_SIDE = 40
_LEAST_RADIUS = 8  # pixels

_PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_PNG_BIT_DEPTH, _PNG_PALETTED = 8, 3
_PNG_METHODS = (0, 0, 0)  # deflate, the usual filters, no interlacing
_DEFLATE_LEVEL = 1


@dataclass(frozen=True)
class Preview:
    """A gel's computing window, shrunk by `factor`, as darkness from 0 to 1."""

    darkness: np.ndarray
    origin: tuple[int, int]
    factor: int

    @classmethod
    def of(cls, image: GelImage) -> "Preview":
        factor = -(-max(image.density.shape) // _LONGEST_SIDE)
        small = filters.shrink(image.density, factor)
        return cls(_shade(small), image.origin, factor)

    @cached_property
    def shades(self) -> np.ndarray:
        """As it lies under an overlay."""
        return _spot_shades(self.darkness, _zoom(self))

    def to_scan(self, points: np.ndarray) -> np.ndarray:
        return filters.to_full(points, self.factor) + self.origin

    def from_scan(self, points: np.ndarray) -> np.ndarray:
        return filters.to_shrunk(points - self.origin, self.factor)


def outlines(preview: Preview, spots: pd.DataFrame) -> Image.Image:
    """Draw the chain-coded boundaries of `spots` on the gel."""
    zoom = _zoom(preview)
    grey = (_magnify(preview.darkness, zoom) * (_GREYS - _JUST_UNDER)).astype(np.uint8)
    points, owner = decode(spots["boundary"].tolist(), spots[["mer_x1", "mer_y1"]].to_numpy(int))
    if len(points):
        scale = zoom / preview.factor
        corner = filters.to_full(preview.from_scan(np.zeros(2)), zoom)
        at = np.array([points[:, axis] * scale + corner[axis] for axis in range(2)]).T
        if zoom > 1:
            at = _subdivided(at, owner, zoom)
        height, width = grey.shape
        x = np.clip((at[:, 0] + 0.5).astype(int), 0, width - 1)
        y = np.clip((at[:, 1] + 0.5).astype(int), 0, height - 1)
        grey[y, x] = _GREYS
    shades = np.repeat(np.linspace(255, 0, _GREYS)[:, None], 3, axis=1)
    return _paletted(grey, np.vstack([shades, _OUTLINE]))


def overlay(r: Preview, s: Preview, r_to_s: Callable[[np.ndarray], np.ndarray]) -> Image.Image:
    """Lay the sample, in orange, over the Rsample, in blue. What both have comes out dark."""
    warped = warp_image(s.darkness, lambda at: s.from_scan(r_to_s(r.to_scan(at))), r.darkness.shape)
    s_shades = _spot_shades(np.fmax(warped, 0, out=warped), _zoom(r))
    r_level, s_level = np.divmod(np.arange(_SHADES**2)[:, None], _SHADES)
    absorbed = (r_level * _R_INK + s_level * _S_INK) / (_SHADES - 1)
    return _paletted(r.shades * _SHADES + s_shades, 255 * (1 - absorbed))


def as_png(picture: Image.Image) -> bytes:
    """Encode a paletted picture, in a third of the time that Pillow's deflate takes."""
    rows = np.pad(np.asarray(picture), ((0, 0), (1, 0)))  # each begins with its filter: none
    header = struct.pack(">IIBBBBB", *picture.size, _PNG_BIT_DEPTH, _PNG_PALETTED, *_PNG_METHODS)
    chunks = (
        _png_chunk(b"IHDR", header),
        _png_chunk(b"PLTE", bytes(picture.getpalette() or ())),
        _png_chunk(b"IDAT", imagecodecs.deflate_encode(rows.tobytes(), _DEFLATE_LEVEL)),
        _png_chunk(b"IEND", b""),
    )
    return _PNG_SIGNATURE + b"".join(chunks)


def _png_chunk(kind: bytes, data: bytes | bytearray) -> bytes:
    body = kind + data
    return struct.pack(">I", len(data)) + body + struct.pack(">I", zlib.crc32(body))


def _subdivided(points: np.ndarray, owner: np.ndarray, parts: int) -> np.ndarray:
    """Cut each step of the closed chains, which `owner` numbers, into `parts`."""
    is_last = np.append(np.diff(owner) != 0, True)
    first = np.searchsorted(owner, owner)
    following = points[np.where(is_last, first, np.arange(len(points)) + 1)]
    return np.vstack([points + share * (following - points) for share in np.arange(parts) / parts])


def _shade(image: np.ndarray) -> np.ndarray:
    """Stretch from the lightest pixels to the darkest spots."""
    low, high = _levels(image, *_GEL_QUANTILES)
    return _eased(image, low, 1 / max(high - low, 1e-30))


def _spot_shades(darkness: np.ndarray, zoom: int) -> np.ndarray:
    flat = filters.underside(darkness, max(_LEAST_RADIUS, max(darkness.shape) / _RADII_PER_SIDE))
    np.subtract(darkness, flat, out=flat)
    low, high = _levels(flat, *_SPOT_QUANTILES)
    return _stepped(_magnify(flat, zoom), low, 1 / max(high - low, 1e-6))


def _levels(image: np.ndarray, *shares: float) -> list[float]:
    ordered = np.sort(image[::_QUANTILE_STRIDE, ::_QUANTILE_STRIDE], axis=None)
    return [float(ordered[int(share * len(ordered))]) for share in shares]


def _zoom(preview: Preview) -> int:
    return -(-_LEAST_SIDE // max(preview.darkness.shape))


def _magnify(image: np.ndarray, zoom: int) -> np.ndarray:
    return filters.enlarge(image, zoom, (image.shape[0] * zoom, image.shape[1] * zoom))


def _paletted(indices: np.ndarray, colours: np.ndarray) -> Image.Image:
    picture = Image.fromarray(indices)
    picture.putpalette(np.rint(colours).astype(np.uint8).tobytes())
    return picture


@inlined
def _share(value: np.float32, low: float, scale: float) -> np.float32:
    share = (value - np.float32(low)) * np.float32(scale)
    share = share if share > 0 else np.float32(0)
    return share if share < 1 else np.float32(1)


@kernel
def _eased(image: np.ndarray, low: float, scale: float) -> np.ndarray:
    out = np.empty_like(image)
    for y in range(image.shape[0]):
        for x in range(image.shape[1]):
            share = _share(image[y, x], low, scale)
            out[y, x] = np.float32(0.5) * (share + np.sqrt(share))
    return out


@kernel
def _stepped(image: np.ndarray, low: float, scale: float) -> np.ndarray:
    out = np.empty(image.shape, np.uint8)
    for y in range(image.shape[0]):
        for x in range(image.shape[1]):
            share = _share(image[y, x], low, scale)
            out[y, x] = np.int32(share * np.float32(_SHADES - _JUST_UNDER))
    return out
