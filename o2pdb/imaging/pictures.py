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
from o2pdb.kernels.arrays import Bytes2, Doubles2, Ints1, Singles2
from o2pdb.kernels.jit import inlined, kernel

_LONGEST_SIDE = 1300
_LEAST_SIDE = 900  # smaller pictures are magnified, so that outlines stay thin
_OUTLINE = (213, 94, 0)
_DOUBT = (204, 0, 153)
_MASK = (0, 158, 115)
_MASK_TINT = 0.22  # little enough to judge what lies under it
_HATCH_GAP = 9  # pixels
_GREYS = 48  # more would only store the noise
_SHADES = 16
# What each gel's ink absorbs. Blue and orange are told apart with any colour vision.
_R_INK, _S_INK = np.array([1.0, 0.55, 0.0]), np.array([0.0, 0.45, 1.0])
# Two of an overlay's colours are so nearly black that they can mark doubt and masks.
_DOUBT_INDEX, _MASK_INDEX = _SHADES**2 - 2, _SHADES**2 - 1 - _SHADES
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
    masked: np.ndarray | None = None  # True where any of a pixel is left out

    @classmethod
    def of(cls, image: GelImage, longest: int = _LONGEST_SIDE) -> "Preview":
        factor = -(-max(image.density.shape) // longest)
        small = filters.shrink(image.density, factor)
        masked = None if image.masked is None else filters.shrink(image.masked, factor) > 0
        return cls(_shade(small, masked), image.origin, factor, masked)

    @cached_property
    def shades(self) -> np.ndarray:
        """As it lies under an overlay."""
        return _spot_shades(self.darkness, _zoom(self), self.masked)

    def to_scan(self, points: np.ndarray) -> np.ndarray:
        return filters.to_full(points, self.factor) + self.origin

    def from_scan(self, points: np.ndarray) -> np.ndarray:
        return filters.to_shrunk(points - self.origin, self.factor)


def boundaries(spots: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """The chain-coded boundaries of `spots`, as `outlines` takes them."""
    return decode(spots["boundary"].tolist(), spots[["mer_x1", "mer_y1"]].to_numpy(int))


def outlines(preview: Preview, points: np.ndarray, lines: np.ndarray) -> Image.Image:
    """Draw closed lines on the gel, and tint its mask. `lines` says which one each point is on."""
    zoom = _zoom(preview)
    grey = (_magnify(preview.darkness, zoom) * (_GREYS - _JUST_UNDER)).astype(np.uint8)
    shades = np.repeat(np.linspace(255, 0, _GREYS)[:, None], 3, axis=1)
    colours = np.vstack([shades, _OUTLINE])
    bare = grey.copy()
    _draw_lines(grey, preview, points, lines, _GREYS)
    if preview.masked is not None:
        masked = _magnified_mask(preview.masked, zoom)
        grey[masked] = bare[masked] + len(colours)  # nothing is measured there
        colours = np.vstack([colours, shades + _MASK_TINT * (_MASK - shades), _MASK])
        grey[_border(masked)] = len(colours) - 1
    return _paletted(grey, colours)


def overlay(
    r: Preview,
    s: Preview,
    r_to_s: Callable[[np.ndarray], np.ndarray],
    doubts: np.ndarray | None = None,
) -> Image.Image:
    """Lay the sample, in orange, over the Rsample, in blue. What both have comes out dark.

    `doubts` are closed lines on the Rsample, (lines, points, 2), and are drawn in magenta.
    The two masks are hatched in green, each its own way.
    """

    def onto_r(image: np.ndarray) -> np.ndarray:
        laid = warp_image(image, lambda at: s.from_scan(r_to_s(r.to_scan(at))), r.darkness.shape)
        return np.fmax(laid, 0, out=laid)

    s_masked = None if s.masked is None else onto_r(s.masked) > 0.5
    indices = r.shades * _SHADES + _spot_shades(onto_r(s.darkness), _zoom(r), s_masked)
    r_level, s_level = np.divmod(np.arange(_SHADES**2)[:, None], _SHADES)
    colours = 255 * (1 - (r_level * _R_INK + s_level * _S_INK) / (_SHADES - 1))
    masks = [(each, way) for each, way in ((r.masked, 1), (s_masked, -1)) if each is not None]
    if masks:
        indices[indices == _MASK_INDEX] += _SHADES
        colours[_MASK_INDEX] = _MASK
    for masked, way in masks:
        indices[_hatch(_magnified_mask(masked, _zoom(r)), way)] = _MASK_INDEX
    if doubts is not None and len(doubts):
        indices[indices == _DOUBT_INDEX] += 1
        colours[_DOUBT_INDEX] = _DOUBT
        lines = np.repeat(np.arange(len(doubts)), doubts.shape[1])
        for aside in (0, r.factor / _zoom(r)):  # two pixels wide
            _draw_lines(indices, r, doubts.reshape(-1, 2) + aside, lines, _DOUBT_INDEX)
    return _paletted(indices, colours)


def as_png(picture: Image.Image) -> bytes:
    """Encode a paletted picture, in a third of the time that Pillow's deflate takes."""
    rows = np.pad(np.asarray(picture), ((0, 0), (1, 0)))  # each begins with its filter: none
    header = struct.pack(">IIBBBBB", *picture.size, _PNG_BIT_DEPTH, _PNG_PALETTED, *_PNG_METHODS)
    chunks = (
        _png_chunk(b"IHDR", header),
        _png_chunk(b"tEXt", b"Software\0o2pdb"),  # so that no run takes it for a scan
        _png_chunk(b"PLTE", bytes(picture.getpalette() or ())),
        _png_chunk(b"IDAT", imagecodecs.deflate_encode(rows.tobytes(), _DEFLATE_LEVEL)),
        _png_chunk(b"IEND", b""),
    )
    return _PNG_SIGNATURE + b"".join(chunks)


def _png_chunk(kind: bytes, data: bytes | bytearray) -> bytes:
    body = kind + data
    return struct.pack(">I", len(data)) + body + struct.pack(">I", zlib.crc32(body))


def _draw_lines(
    picture: np.ndarray, preview: Preview, points: np.ndarray, lines: np.ndarray, index: int
) -> None:
    """`points` are in the scan's coordinates."""
    zoom = _zoom(preview)
    left, top = filters.to_full(preview.from_scan(np.zeros(2)), zoom)
    points, lines = np.ascontiguousarray(points, float), np.ascontiguousarray(lines, np.int64)
    _trace(picture, points, lines, zoom / preview.factor, left, top, index)


def _magnified_mask(masked: np.ndarray, zoom: int) -> np.ndarray:
    return masked.repeat(zoom, axis=0).repeat(zoom, axis=1)


def _border(masked: np.ndarray) -> np.ndarray:
    """It lies just outside, so as not to cover a speck."""
    return filters.highest_around(masked, 1) > masked


def _hatch(masked: np.ndarray, way: int) -> np.ndarray:
    rows, columns = (np.arange(side, dtype=np.int16) for side in masked.shape)
    return _border(masked) | (masked & (rows[:, None] % _HATCH_GAP == -way * columns % _HATCH_GAP))


def _shade(image: np.ndarray, masked: np.ndarray | None) -> np.ndarray:
    """Stretch from the lightest pixels to the darkest spots."""
    low, high = _levels(image, masked, *_GEL_QUANTILES)
    return _eased(image, low, 1 / max(high - low, 1e-30))


def _spot_shades(darkness: np.ndarray, zoom: int, masked: np.ndarray | None) -> np.ndarray:
    flat = filters.underside(darkness, max(_LEAST_RADIUS, max(darkness.shape) / _RADII_PER_SIDE))
    np.subtract(darkness, flat, out=flat)
    low, high = _levels(flat, masked, *_SPOT_QUANTILES)
    return _stepped(_magnify(flat, zoom), low, 1 / max(high - low, 1e-6))


def _levels(image: np.ndarray, masked: np.ndarray | None, *shares: float) -> list[float]:
    """Of what is not masked, as ink or a black surround would leave the spots pale."""
    some = np.s_[::_QUANTILE_STRIDE, ::_QUANTILE_STRIDE]
    values = image[some]
    if masked is not None and not masked[some].all():
        values = values[~masked[some]]
    ordered = np.sort(values, axis=None)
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
def _trace(
    picture: Bytes2,
    points: Doubles2,
    lines: Ints1,
    scale: float,
    left: float,
    top: float,
    index: int,
) -> None:
    first = 0
    for n in range(len(points)):
        following = n + 1
        if following == len(points) or lines[following] != lines[n]:
            following, first = first, following
        x, y = points[n, 0] * scale + left + 0.5, points[n, 1] * scale + top + 0.5
        dx = (points[following, 0] - points[n, 0]) * scale
        dy = (points[following, 1] - points[n, 1]) * scale
        steps = max(1, int(np.ceil(max(abs(dx), abs(dy)))))
        for step in range(steps):
            column, row = x + dx * step / steps, y + dy * step / steps
            if 0 <= column < picture.shape[1] and 0 <= row < picture.shape[0]:
                picture[int(row), int(column)] = index


@kernel
def _eased(image: Singles2, low: float, scale: float) -> np.ndarray:
    out = np.empty_like(image)
    for y in range(image.shape[0]):
        for x in range(image.shape[1]):
            share = _share(image[y, x], low, scale)
            out[y, x] = np.float32(0.5) * (share + np.sqrt(share))
    return out


@kernel
def _stepped(image: Singles2, low: float, scale: float) -> np.ndarray:
    out = np.empty(image.shape, np.uint8)
    for y in range(image.shape[0]):
        for x in range(image.shape[1]):
            share = _share(image[y, x], low, scale)
            out[y, x] = np.int32(share * np.float32(_SHADES - _JUST_UNDER))
    return out
