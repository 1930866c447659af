"""The edge of the gel or film, where a scan shows it as a dark line."""

import numpy as np

from o2pdb.imaging.filters import opening, subsample

_MARGIN = 0.12  # of the image's side
_LEAST_LENGTH = 0.15  # of the image's side
_LEAST_CONTRAST = 0.25  # of the image's range
_LIGHT_QUANTILE = 0.05  # the density from which contrast is counted
_MOST_HALF_WIDTH = 2.5  # of a line, in spot SDs
_LEAST_SHARE_IN_MARGIN = 0.9  # of a line's pixels


def edge_lines(image: np.ndarray, sigma: float) -> np.ndarray:
    """Return a mask of the long, thin, dark lines that keep to the image's margin."""
    sparse = subsample(image)
    contrast = _LEAST_CONTRAST * (image.max() - np.median(sparse))
    margin_y, margin_x = (round(_MARGIN * side) for side in image.shape)
    dark = image > np.quantile(sparse, _LIGHT_QUANTILE) + contrast
    dark[margin_y:-margin_y, margin_x:-margin_x] = False
    if max(_longest_run(dark.any(axis=axis)) for axis in range(2)) < _LEAST_LENGTH / 2:
        return np.zeros_like(dark)
    thin = image - opening(image, round(_MOST_HALF_WIDTH * sigma)) > contrast
    return _keep_long_and_outer(thin) if thin.any() else thin


def _keep_long_and_outer(thin: np.ndarray) -> np.ndarray:
    """Clear, in place, the lines of a mask that are short or leave the margin."""
    from skimage import measure

    rows, columns = np.divmod(np.flatnonzero(thin), thin.shape[1])
    line = measure.label(thin)[rows, columns] - 1
    places = np.column_stack([columns, rows]) / thin.shape[::-1]
    least, most = np.ones((line.max() + 1, 2)), np.zeros((line.max() + 1, 2))
    np.minimum.at(least, line, places)
    np.maximum.at(most, line, places)
    outer = np.abs(places - 0.5) > 0.5 - _MARGIN
    keeps_out = np.bincount(line, outer.any(axis=1)) > _LEAST_SHARE_IN_MARGIN * np.bincount(line)
    # A train of heavy proteins lies in the margin too, but ends before the corners.
    keeps_out &= np.bincount(line, outer.all(axis=1)) > 0
    is_long = (most - least).max(axis=1) > _LEAST_LENGTH
    thin[rows, columns] = (keeps_out & is_long)[line]
    return thin


def _longest_run(flags: np.ndarray) -> float:
    """As a share of their number."""
    breaks = np.flatnonzero(~np.pad(flags, 1))
    return (np.diff(breaks).max() - 1) / len(flags)
