"""Finding tears: long, sharp lines that are crooked, or have a gap that is paler than any gel."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from o2pdb.imaging.filters import opening
from o2pdb.masking.crests import Crests, crests_of
from o2pdb.masking.mask import Cover
from o2pdb.masking.pixels import cover_polygon, groups_of, members_of, patches_of
from o2pdb.masking.relief import Relief
from o2pdb.masking.strokes import Strokes
from o2pdb.matching.tears import Tear

# In spot SDs.
_MOST_LIP_WIDTH = 1.2
_MOST_CRACK_WIDTH = 0.6  # the SD of a line that has no gap
_LEAST_PIECE = 10
_GAP = 8  # between pieces, where a spot hides the line
_LONGEST_BREAK = 40  # between pieces that are in line
_MOST_CRACK_GAP = 2
_LEAST_LENGTH = 45
_BIN = 4
_MOST_WIDTH = 25
_BESIDE = np.arange(2.5, 12, 0.5)  # where the gel is compared with the gap
_MARGIN = 1.5

_VEER = 0.2  # aside, for each step ahead
_STEADYING = 5  # bins
_LEAST_LIP = 0.5  # of the median spot's height
_PALE_NOISES, _GAP_NOISES = 2.5, 10
_LEAST_BARE = 0.85  # of a gap's area
_LEAST_STEEP = 0.45  # the fall of most of its shore over one spot SD, as a share of its depth
_GEL_QUANTILE = 0.2  # of what lies beside it, as spots and streaks only darken
_LEAST_PALE = 0.4  # of its length
_OFF_AXIS = np.radians(10)
_LEAST_CROOKED = 0.4  # of its length


@dataclass(frozen=True)
class _Rift:
    """Two lines with a point for every bin, between which some pixels lie."""

    low: np.ndarray
    high: np.ndarray
    along: np.ndarray

    @classmethod
    def around(cls, points: np.ndarray, sigma: float) -> "_Rift":
        from scipy import ndimage

        along = np.linalg.eigh(np.cov(points.T))[1][:, 1]
        axes = np.column_stack([along, along[::-1] * [-1, 1]])
        u, v = (points @ axes).T
        bins, numbers = np.unique((u - u.min()) // (_BIN * sigma), return_inverse=True)
        every = np.arange(bins[-1] + 1)
        lips = []
        for extreme in (ndimage.minimum, ndimage.maximum):
            own = np.interp(every, bins, extreme(v, numbers, np.arange(len(bins))))
            steady = ndimage.median_filter(own, _STEADYING, mode="nearest")
            lips.append(np.column_stack([u.min() + (every + 0.5) * _BIN * sigma, steady]) @ axes.T)
        return cls(lips[0], lips[1], along)

    @property
    def middle(self) -> np.ndarray:
        return (self.low + self.high) / 2

    @property
    def widths(self) -> np.ndarray:
        return np.hypot(*(self.high - self.low).T)

    @property
    def across(self) -> np.ndarray:
        return self.along[::-1] * [-1, 1]

    def outline(self, sigma: float) -> np.ndarray:
        margin, ends = _MARGIN * sigma * self.across, np.zeros_like(self.low)
        ends[[0, -1]] = np.outer([-1, 1], _BIN * sigma * self.along)
        return np.vstack([self.low - margin + ends, (self.high + margin + ends)[::-1]])

    def leads_to(self, points: np.ndarray, sigma: float) -> np.ndarray:
        """Which points lie straight ahead of one of its ends."""
        is_ahead = np.zeros(len(points), bool)
        for line in (self.middle, self.middle[::-1]):
            way = line[0] - line[_STEADYING + 2]
            way /= np.hypot(*way)
            ahead, aside = (points - line[0]) @ way, (points - line[0]) @ (way[::-1] * [-1, 1])
            is_ahead |= (ahead < _LONGEST_BREAK * sigma) & (np.abs(aside) < _VEER * ahead)
        return is_ahead


def cover_tears(
    relief: Relief, covers: np.ndarray, pens: Sequence[Strokes], edges: np.ndarray
) -> list[Tear]:
    """`edges` are the pixels on sharp steps. Returns the tears, in the relief's pixels."""
    sigma = relief.sigma
    lips, *merged = (_lip_crests(relief, covers, strokes) for strokes in pens)
    others = [each.points for each in merged]  # near its tip, the two are one broad line
    pale = [_pale_lines(relief, covers), _shores(relief, covers)]
    points = np.vstack([lips.points, *others, *pale, edges]).astype(float)
    groups, tears = groups_of(points, _GAP * sigma), []
    is_lip = np.arange(len(points)) < len(lips.points)
    is_dark = np.arange(len(points)) < len(lips.points) + sum(map(len, others))
    for rows in sorted(members_of(groups, _LEAST_LENGTH * sigma / 2), key=len, reverse=True):
        rift = _Rift.around(points[rows], sigma)
        width, own = np.median(rift.widths) / sigma, lips[rows[is_lip[rows]]]
        if len(rift.low) * _BIN < _LEAST_LENGTH or width > _MOST_WIDTH or groups[rows[0]] < 0:
            continue
        is_crack = width < _MOST_CRACK_GAP and _is_no_streak(own, pens[0].axis, sigma)
        if is_crack or _pale_share(relief, rift) > _LEAST_PALE:
            is_own = np.isin(
                groups, [groups[rows[0]], *groups[is_dark & rift.leads_to(points, sigma)]]
            )
            is_own &= groups >= 0
            rift, groups[is_own] = _Rift.around(points[is_own], sigma), -1
            cover_polygon(covers, rift.outline(sigma), Cover.TEAR)
            tears.append(Tear.of(rift.middle, rift.widths))
    return tears


def _lip_crests(relief: Relief, covers: np.ndarray, strokes: Strokes) -> Crests:
    is_lip = strokes.widths < _MOST_LIP_WIDTH * relief.sigma
    is_lip &= strokes.lengths > _LEAST_PIECE * relief.sigma
    is_lip &= strokes.mean(strokes.crests.falls) > _LEAST_LIP * relief.spot_height
    return strokes.crests[is_lip & (strokes.crests.on(covers) == Cover.NONE)]


def _pale_lines(relief: Relief, covers: np.ndarray) -> np.ndarray:
    """The pixels of long hairline cracks."""
    valleys = crests_of(-relief.fine, -relief.coarse, relief.fine_scale, relief.noise)
    is_pale = valleys.on(relief.flat) < -_PALE_NOISES * relief.fine_noise
    points = valleys.points[is_pale & (valleys.on(covers) == Cover.NONE)]
    runs = groups_of(points, relief.sigma + 1)
    return points[np.bincount(runs)[runs] > _LEAST_PIECE * relief.sigma]


def _shores(relief: Relief, covers: np.ndarray) -> np.ndarray:
    """The pixels along both sides of each long gap that is paler than the ground around it."""
    radius = round(_MOST_WIDTH * relief.sigma / 2)
    ground = opening(relief.fine, radius)
    depths = -opening(-ground, radius) - ground
    is_pale = (depths > _GAP_NOISES * relief.fine_noise) & (covers == Cover.NONE)
    shores = [np.zeros((0, 2), int)]
    for box, own in patches_of(is_pale, 0, _LEAST_LENGTH * relief.sigma):
        depth = np.median(depths[box][own])
        own &= depths[box] > depth / 2
        # A valley among spots is as pale, but has spots in it, and soft shores.
        if np.mean((relief.fine[box] - ground[box])[own] < depth / 2) <= _LEAST_BARE:
            continue
        shore = np.argwhere(_rim(own)) + np.array([box[0].start, box[1].start])
        slopes = np.hypot(*(each[tuple(shore.T)] for each in np.gradient(relief.fine)))
        if np.quantile(slopes, 0.25) * relief.sigma > _LEAST_STEEP * depth:
            shores.append(shore[:, ::-1])
    return np.vstack(shores)


def _rim(patch: np.ndarray) -> np.ndarray:
    wide = np.pad(patch, 1)
    return patch & ~(wide[:-2, 1:-1] & wide[2:, 1:-1] & wide[1:-1, :-2] & wide[1:-1, 2:])


def _pale_share(relief: Relief, rift: _Rift) -> float:
    from scipy import ndimage

    def at(points: np.ndarray) -> np.ndarray:
        return ndimage.map_coordinates(relief.fine, points.T[::-1], order=1, mode="nearest")

    out = relief.sigma * _BESIDE[:, None, None] * rift.across
    sides = (
        np.quantile(at(each), _GEL_QUANTILE, axis=1) for each in (rift.low - out, rift.high + out)
    )
    return float(np.mean(at(rift.middle) < np.minimum(*sides) - _PALE_NOISES * relief.fine_noise))


def _is_no_streak(line: Crests, axis: float, sigma: float) -> bool:
    if len(line.points) < _LEAST_LENGTH * sigma / 2:
        return False
    is_off = np.cos(4 * (line.angles - axis)) < np.cos(4 * _OFF_AXIS)
    return bool(
        is_off.mean() > _LEAST_CROOKED and np.median(line.widths) < _MOST_CRACK_WIDTH * sigma
    )
