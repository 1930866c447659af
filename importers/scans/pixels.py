"""What the image readers share: alpha, range, orientation and resolution."""

from dataclasses import replace

import numpy as np

from o2pdb.errors import warn
from o2pdb.imaging.scan import Scan

_MOST_ALPHA_LEVELS = 16  # more, over much of the image, make a picture and no mask
_MOST_TRANSLUCENT = 0.05
_NOISE_BELOW_ZERO = 1 / 8  # of the highest value
_SCREEN_DPI = (72, 96)  # what programs write when they do not know
# For each value of the TIFF and Exif Orientation tag: transpose, then flip rows, flip columns.
_ORIENTATIONS = {
    2: (False, False, True),
    3: (False, True, True),
    4: (False, True, False),
    5: (True, False, False),
    6: (True, False, True),
    7: (True, True, True),
    8: (True, True, False),
}


def without_alpha(values: np.ndarray) -> np.ndarray:
    """Reduce grey or RGB, with or without alpha, to grey or true colour."""
    if values.ndim == 2:
        return values
    colour = values[..., : 3 if values.shape[2] >= 3 else 1]
    if values.shape[2] in (2, 4):
        hidden = values[..., -1] == 0
        if _is_a_picture(values[::4, ::4, -1]):
            warn(
                "its transparency channel holds a picture, which is not measured. If that is "
                "another dye, save each channel as a file of its own"
            )
        elif hidden.any() and not hidden.all():
            colour = colour.copy()
            colour[hidden] = np.median(colour[~hidden], axis=0)
    is_grey = all(np.array_equal(colour[..., 0], colour[..., i]) for i in range(1, colour.shape[2]))
    return colour[..., 0] if is_grey else colour


def _is_a_picture(alpha: np.ndarray) -> bool:
    between = alpha[(alpha > alpha.min()) & (alpha < alpha.max())]
    is_widespread = between.size > _MOST_TRANSLUCENT * alpha.size
    return is_widespread and len(np.unique(between)) > _MOST_ALPHA_LEVELS


def with_true_range(scan: Scan) -> Scan:
    """Give integers a black of 0, and a full scale that a scanner might have had.

    No scanner fills 32 bits, and counting down from such a white would round the gel away.
    """
    values, bits = scan.values, scan.bits
    if values.dtype.kind == "f" or (values.dtype.kind == "u" and bits <= 16):
        return scan
    least, most = int(values.min()), int(values.max())
    is_centred = least < -_NOISE_BELOW_ZERO * max(most, 0)
    if bits > 16:
        needed = max(most, -least - 1).bit_length() + is_centred
        bits = max(8, needed + needed % 2)
    elif not is_centred:
        return scan
    top = min(2**bits - 1, int(np.iinfo(values.dtype).max))
    if is_centred:
        values, top = values + float(2 ** (bits - 1)), 2**bits - 1
    if is_centred or least >= 0:
        values = values.astype(np.min_scalar_type(top))
    return replace(scan, values=values, full_scale=top)


def as_shown(values: np.ndarray, orientation: int) -> np.ndarray:
    """Turn the stored rows and columns the way that an image viewer shows them."""
    transpose, flip_rows, flip_columns = _ORIENTATIONS.get(orientation, (False,) * 3)
    values = values.swapaxes(0, 1) if transpose else values
    return np.ascontiguousarray(values[:: -1 if flip_rows else 1, :: -1 if flip_columns else 1])


def pixel_size(per_inch: float, down: float = 0) -> float | None:
    """Microns per pixel, unless the resolution is a program's default, or differs `down`."""
    if down and abs(down - per_inch) > 0.01 * per_inch:
        return None
    if not 10 < per_inch < 1e6 or round(per_inch) in _SCREEN_DPI:
        return None
    return round(25_400 / per_inch, 3)
