"""The marker lane: a column of like bands, wider than spots, at the side of all the spots."""

import numpy as np

from o2pdb.imaging.filters import as_image, blur
from o2pdb.imaging.rays import along_rays, first_below
from o2pdb.masking.borders import LEAST_SPOTS
from o2pdb.masking.mask import Cover
from o2pdb.masking.relief import Relief
from o2pdb.matching.orientation import upright

# In spot SDs.
_SMOOTHING = (3.0, 0.7)  # along a band, and across it
_STEP, _REACH = 0.5, 40

_LEAST_NOISES = 10  # a band's height
_LEAST_WIDER = 1.9  # than the median spot
_LEAST_FLAT = 1.2  # its width over its thickness
_OUTER = 0.1  # bands lie beyond all but this share of the spots

# A lane. Lengths are in the width of its bands.
_LEAST_BANDS = 5
_LIKE_WIDTH = 1.45  # a factor
_IN_LINE = 0.5
_MOST_SCATTER = 0.15
_BANDS_FOR_CUBIC = 7
_MOST_SLANT, _SLANTS = 0.25, 41
_MOST_TRIED = 80  # bands
_LEAST_DARK = 0.5  # of the median spot
_MOST_UNEXPLAINED = 0.35  # of what is dark in it and beyond it
_BAND_REACH = 1.5  # in its thickness
_LEAST_SPAN = 0.35  # of the height of the cloud of spots
_MARGIN = 0.85  # from its middle
_MOST_LOST, _MOST_LOST_SHARE = 1, 0.01  # of the spots, in it and beyond it
_FAINT_BAND = 0.05  # of the median band's height; anything fainter is a stain or a flaw


def cover_markers(relief: Relief, covers: np.ndarray, orientation: str) -> np.ndarray:
    """Mark each lane, and what lies beyond it.

    Returns a row for each band: its lane, its number from the heaviest, x, y and its volume.
    """
    found = [np.zeros((0, 5))]
    if len(relief.spots) < LEAST_SPOTS:
        return found[0]
    down = upright(np.array([0, 1]), orientation, back=True)
    axes = [0, 1] if down[1] else [1, 0]
    target = covers.transpose(axes)
    flat = as_image(relief.flat.transpose(axes) * (target == Cover.NONE))
    spots = relief.spots.points[:, axes]
    usual = 2 * np.median(relief.spots.radii[:, 2 * axes[0]])
    for sign in (-1, 1):
        bands = _bands(relief, flat, sign * np.quantile(sign * spots[:, 0], 1 - _OUTER), sign)
        lane = _lane(bands[bands[:, 2] > _LEAST_WIDER * usual])
        if len(lane) < _LEAST_BANDS or np.ptp(lane[:, 1]) < _LEAST_SPAN * np.ptp(spots[:, 1]):
            continue
        inner = _middle(lane, np.arange(len(flat))) - sign * _MARGIN * np.median(lane[:, 2])
        is_beyond = sign * (np.arange(flat.shape[1]) - inner[:, None]) > 0
        if _is_marker(relief, lane, flat * is_beyond, is_beyond, spots):
            target[is_beyond & (target == Cover.NONE)] = Cover.MARKER
            lane = lane[np.argsort(lane[:, 1] * down.sum())]
            numbers = np.full(len(lane), len(found)), 1 + np.arange(len(lane))
            found.append(np.column_stack([*numbers, lane[:, axes], lane[:, 2:].prod(axis=1)]))
    return np.vstack(found)


def _bands(relief: Relief, flat: np.ndarray, bound: float, sign: int) -> np.ndarray:
    """Rows of x, y, width, thickness and height, for what might be bands beyond x = `bound`."""
    sigma = relief.sigma
    reach = round(_REACH * sigma / 2)
    first, last = (0, int(bound) + reach) if sign < 0 else (max(int(bound) - reach, 0), None)
    smooth = blur(flat[:, first:last], (_SMOOTHING[0] * sigma, _SMOOTHING[1] * sigma))
    inner = smooth[1:-1, 1:-1]
    is_top = inner > _LEAST_NOISES * relief.fine_noise
    is_top &= (inner > smooth[:-2, 1:-1]) & (inner >= smooth[2:, 1:-1])
    is_top &= (inner > smooth[1:-1, :-2]) & (inner >= smooth[1:-1, 2:])
    points = np.argwhere(is_top)[:, ::-1] + 1.0
    points = points[sign * (points[:, 0] + first - bound) > 0]
    profiles = along_rays(flat[:, first:last], points, 4, sigma * _STEP, round(_REACH / _STEP))
    heights = profiles[:, 0, 0]
    right, down, left, up = sigma * _STEP * first_below(profiles, heights[:, None] / 2).T
    is_band = np.isfinite(right + left + down + up) & (heights > 0)
    right, down, left, up, heights, points = (
        each[is_band] for each in (right, down, left, up, heights, points)
    )
    x, y = points[:, 0] + first + (right - left) / 2, points[:, 1] + (down - up) / 2
    bands = np.column_stack([x, y, left + right, up + down, heights])
    bands = bands[bands[:, 2] > _LEAST_FLAT * bands[:, 3]]
    # A wide band has several summits, which all lead to about one middle.
    apart = np.abs(bands[:, None, :2] - bands[:, :2]) / bands[:, 2:4]
    is_lower = np.argsort(np.argsort(bands[:, 4]))
    return bands[~((apart < 0.5).all(axis=2) & (is_lower[:, None] < is_lower)).any(axis=1)]


def _lane(bands: np.ndarray) -> np.ndarray:
    """The fullest column of like bands."""
    if len(bands) < _LEAST_BANDS:
        return bands
    bands = bands[np.argsort(-bands[:, 4])[:_MOST_TRIED]]
    x, y, widths, _, heights = bands.T
    slants = np.linspace(-_MOST_SLANT, _MOST_SLANT, _SLANTS)[:, None, None]
    is_like = np.abs(np.log(widths / widths[:, None])) < np.log(_LIKE_WIDTH)
    misses = np.abs(x - x[:, None] - slants * (y - y[:, None])) / widths[:, None]
    scores = (is_like * np.maximum(1 - (misses / _IN_LINE) ** 2, 0)).reshape(-1, len(bands))
    best = (scores @ np.sqrt(heights)).argmax()
    straight = bands[scores[best] > 0]
    if len(straight) < _LEAST_BANDS:
        return straight
    # A lane bends, so the bands at its ends may be off the straight line.
    is_in = is_like[best % len(bands)] & (np.abs(x - _middle(straight, y)) < _IN_LINE * widths)
    return bands[is_in & (heights > _FAINT_BAND * np.median(straight[:, 4]))]


def _middle(lane: np.ndarray, rows: np.ndarray) -> np.ndarray:
    x, y = lane[:, :2].T
    return np.polynomial.Polynomial.fit(y, x, 2 + (len(lane) > _BANDS_FOR_CUBIC))(
        np.clip(rows, y.min(), y.max())
    )


def _is_marker(
    relief: Relief, lane: np.ndarray, stain: np.ndarray, is_beyond: np.ndarray, spots: np.ndarray
) -> bool:
    """Whether its bands are dark and in line, and nearly all that there is on that side."""
    x, y, widths, thicknesses, heights = lane.T
    columns, rows = np.rint(spots).astype(int).T
    is_band = (np.abs(spots[:, None] - lane[:, :2]) < lane[:, 2:4]).all(axis=2).any(axis=1)
    lost = relief.worths[relief.is_spot][is_beyond[rows, columns] & ~is_band].sum()
    to_band = np.abs(np.arange(len(stain)) - y[:, None]).min(axis=0)
    is_off = to_band >= _BAND_REACH * np.median(thicknesses)
    energy = np.square(stain).sum(axis=1)
    return bool(
        np.median(heights) > _LEAST_DARK * relief.spot_height
        and np.std(x - _middle(lane, y)) < _MOST_SCATTER * np.median(widths)
        and lost <= _MOST_LOST + _MOST_LOST_SHARE * len(spots)
        and energy[is_off].sum() < _MOST_UNEXPLAINED * energy.sum()
    )
