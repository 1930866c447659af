"""The edge of the gel or film, where a scan shows it as a dark line."""

import numpy as np

from o2pdb.imaging.filters import opening

_MARGIN = 0.12  # of the image's side
_LEAST_LENGTH = 0.15  # of the image's side
_LEAST_CONTRAST = 0.25  # of the image's range


def edge_lines(image: np.ndarray, sigma: float) -> np.ndarray:
    """Return a mask of the long, thin, dark lines that keep to the image's margin."""
    sparse = image[::8, ::8]
    contrast = _LEAST_CONTRAST * (image.max() - np.median(sparse))
    margin_y, margin_x = (round(_MARGIN * side) for side in image.shape)
    dark = image > np.quantile(sparse, 0.05) + contrast
    dark[margin_y:-margin_y, margin_x:-margin_x] = False
    if max(_longest_run(dark.any(axis=axis)) for axis in range(2)) < _LEAST_LENGTH / 2:
        return np.zeros_like(dark)
    thin = image - opening(image, round(2.5 * sigma)) > contrast
    if not thin.any():
        return thin
    from skimage import measure

    rows, columns = np.divmod(np.flatnonzero(thin), image.shape[1])
    line = measure.label(thin)[rows, columns] - 1
    places = np.column_stack([columns, rows]) / image.shape[::-1]
    least, most = np.ones((line.max() + 1, 2)), np.zeros((line.max() + 1, 2))
    np.minimum.at(least, line, places)
    np.maximum.at(most, line, places)
    outer = (np.abs(places - 0.5) > 0.5 - _MARGIN).any(axis=1)
    keeps_out = np.bincount(line, outer) > 0.9 * np.bincount(line)
    thin[rows, columns] = (keeps_out & ((most - least).max(axis=1) > _LEAST_LENGTH))[line]
    return thin


def _longest_run(flags: np.ndarray) -> float:
    """As a share of their number."""
    return (np.diff(np.flatnonzero(~np.pad(flags, 1))).max() - 1) / len(flags)
