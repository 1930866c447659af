"""Quick pictures for checking a run: spot outlines, and one gel over another in two colours."""

import io
import zlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from PIL import Image

from o2pdb.imaging import filters
from o2pdb.imaging.boundary import decode
from o2pdb.imaging.resample import warp_image
from o2pdb.imaging.scan import GelImage

_LONGEST_SIDE = 1300
_LEAST_SIDE = 900  # smaller pictures are magnified, so that outlines stay thin
_OUTLINE = (213, 94, 0)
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

    def to_scan(self, points: np.ndarray) -> np.ndarray:
        return filters.to_full(points, self.factor) + self.origin

    def from_scan(self, points: np.ndarray) -> np.ndarray:
        return filters.to_shrunk(points - self.origin, self.factor)


def outlines(preview: Preview, spots: pd.DataFrame) -> Image.Image:
    """Draw the chain-coded boundaries of `spots` on the gel."""
    zoom = _zoom(preview)
    grey = (_magnify(preview.darkness, zoom) * 254).astype(np.uint8)
    points, owner = decode(spots["boundary"].tolist(), spots[["mer_x1", "mer_y1"]].to_numpy(int))
    if len(points):
        at = filters.to_full(preview.from_scan(points), zoom)
        if zoom > 1:
            last = np.append(np.diff(owner) != 0, True)
            following = at[np.where(last, np.searchsorted(owner, owner), np.arange(len(at)) + 1)]
            at = np.vstack([at + share * (following - at) for share in np.arange(zoom) / zoom])
        x, y = (np.clip(np.rint(at[:, i]).astype(int), 0, grey.shape[1 - i] - 1) for i in range(2))
        grey[y, x] = 255
    shades = np.repeat(np.linspace(255, 0, 255)[:, None], 3, axis=1)
    return _paletted(grey, np.vstack([shades, _OUTLINE]))


def overlay(r: Preview, s: Preview, r_to_s: Callable[[np.ndarray], np.ndarray]) -> Image.Image:
    """Lay the sample, in orange, over the Rsample, in blue. What both have comes out dark."""
    warped = warp_image(s.darkness, lambda at: s.from_scan(r_to_s(r.to_scan(at))), r.darkness.shape)
    inside, zoom = ~np.isnan(warped), _zoom(r)
    warped[~inside] = 0
    r_shade, s_shade = (
        (_magnify(_without_background(each), zoom) * (_SHADES - 0.01)).astype(np.uint8)
        for each in (r.darkness, warped)
    )
    r_level, s_level = np.divmod(np.arange(_SHADES**2)[:, None], _SHADES)
    absorbed = (r_level * _R_INK + s_level * _S_INK) / (_SHADES - 1)
    return _paletted(r_shade * _SHADES + s_shade, 255 * (1 - absorbed))


def as_png(picture: Image.Image) -> bytes:
    buffer = io.BytesIO()
    # Run-length coding is several times quicker than deflate, and nearly as good on noise.
    picture.save(buffer, "PNG", compress_level=1, compress_type=zlib.Z_RLE)
    return buffer.getvalue()


def _shade(image: np.ndarray, white_share: float) -> np.ndarray:
    """Stretch from the lightest `white_share` of the pixels to the darkest spots."""
    low, high = np.quantile(image[::5, ::5], [white_share, 0.998])
    scaled = (image - np.float32(low)) * np.float32(1 / max(high - low, 1e-30))
    np.clip(scaled, 0, 1, out=scaled)
    return 0.5 * (scaled + np.sqrt(scaled))


def _without_background(darkness: np.ndarray) -> np.ndarray:
    flat = darkness - filters.underside(darkness, max(8, max(darkness.shape) / 40))
    low, high = np.quantile(flat[::5, ::5], [0.6, 0.997])
    return np.clip((flat - np.float32(low)) * np.float32(1 / max(high - low, 1e-6)), 0, 1)


def _zoom(preview: Preview) -> int:
    return -(-_LEAST_SIDE // max(preview.darkness.shape))


def _magnify(image: np.ndarray, zoom: int) -> np.ndarray:
    return filters.enlarge(image, zoom, (image.shape[0] * zoom, image.shape[1] * zoom))


def _paletted(indices: np.ndarray, colours: np.ndarray) -> Image.Image:
    picture = Image.fromarray(indices)
    picture.putpalette(np.rint(colours).astype(np.uint8).tobytes())
    return picture
