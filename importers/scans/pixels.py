"""What the image readers share: alpha, orientation and resolution."""

import numpy as np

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
        if hidden.any() and not hidden.all():
            colour = colour.copy()
            colour[hidden] = np.median(colour[~hidden], axis=0)
    is_grey = all(np.array_equal(colour[..., 0], colour[..., i]) for i in range(1, colour.shape[2]))
    return colour[..., 0] if is_grey else colour


def as_shown(values: np.ndarray, orientation: int) -> np.ndarray:
    """Turn the stored rows and columns the way that an image viewer shows them."""
    transpose, flip_rows, flip_columns = _ORIENTATIONS.get(orientation, (False,) * 3)
    values = values.swapaxes(0, 1) if transpose else values
    return np.ascontiguousarray(values[:: -1 if flip_rows else 1, :: -1 if flip_columns else 1])


def pixel_size(per_inch: float) -> float | None:
    """Microns per pixel, unless the resolution is only a program's default."""
    if not 10 < per_inch < 1e6 or round(per_inch) in _SCREEN_DPI:
        return None
    return round(25_400 / per_inch, 3)
