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
        return cls(_shade(small, 0.15), image.origin, factor)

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
    grey = (_magnify(preview.darkness, zoom) * (_GREYS - 0.01)).astype(np.uint8)
    points, owner = decode(spots["boundary"].tolist(), spots[["mer_x1", "mer_y1"]].to_numpy(int))
    if len(points):
        scale, corner = zoom / preview.factor, filters.to_full(preview.from_scan(np.zeros(2)), zoom)
        at = np.array([points[:, axis] * scale + corner[axis] for axis in range(2)]).T
        if zoom > 1:
            last = np.append(np.diff(owner) != 0, True)
            following = at[np.where(last, np.searchsorted(owner, owner), np.arange(len(at)) + 1)]
            at = np.vstack([at + share * (following - at) for share in np.arange(zoom) / zoom])
        x, y = (np.clip((at[:, i] + 0.5).astype(int), 0, grey.shape[1 - i] - 1) for i in range(2))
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
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", *picture.size, 8, 3, 0, 0, 0),
        b"PLTE" + bytes(picture.getpalette() or ()),
        b"IDAT" + imagecodecs.deflate_encode(rows.tobytes(), 1),
        b"IEND",
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )


def _shade(image: np.ndarray, white_share: float) -> np.ndarray:
    """Stretch from the lightest `white_share` of the pixels to the darkest spots."""
    low, high = _levels(image, white_share, 0.998)
    return _eased(image, low, 1 / max(high - low, 1e-30))


def _spot_shades(darkness: np.ndarray, zoom: int) -> np.ndarray:
    flat = filters.underside(darkness, max(8, max(darkness.shape) / 40))
    np.subtract(darkness, flat, out=flat)
    low, high = _levels(flat, 0.6, 0.997)
    return _stepped(_magnify(flat, zoom), low, 1 / max(high - low, 1e-6))


def _levels(image: np.ndarray, *shares: float) -> list[float]:
    ordered = np.sort(image[::5, ::5], axis=None)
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
            out[y, x] = np.int32(_share(image[y, x], low, scale) * np.float32(_SHADES - 0.01))
    return out
