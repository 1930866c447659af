"""The lines that bound the spots: a slab's edge, a wedge, the dye front and the strip's ends.

Each runs along a whole side, and has no spots beyond it. They are peeled off from each side in
turn, so it does not matter how many there are, or in which order they lie.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from o2pdb.imaging.filters import as_image, opening
from o2pdb.kernels.arrays import Flags1, Ints1, Singles2
from o2pdb.kernels.jit import kernel
from o2pdb.masking.mask import Cover
from o2pdb.masking.paths import best_path
from o2pdb.masking.relief import Relief
from o2pdb.masking.steps import smoothed_down, steps_across
from o2pdb.matching.orientation import upright

LEAST_SPOTS = 12  # with fewer, nothing tells where the gel's middle is
_CLOUD = (0.02, 0.98)  # the quantiles between which the spots are taken to lie
_ZONE = 0.06  # the share of the spots beyond the farthest line that is looked for
_MOST_ROUNDS = 4

# In spot SDs.
_RIDGE_RADIUS = 12
_MARGIN = 2.0
_NOTCH = 30  # a line is taken to go on straight over a shorter break
_LEAST_SPAN = 50
_THIN = 2.0  # the half width at the foot, of a line that is no stain
_STEADYING = 12  # the length over which a line's inner foot is evened out

# Evidence is full at these heights.
_STEP_NOISES = 5
_RIDGE_NOISES = 10
_RIDGE_SHARE = 0.5  # of the median spot's
_UNEVEN = 0.7  # the plains beside a step, as a share of its rise
_FOOT = 0.2  # of a ridge's height

# The worth of a path, for each pixel of its length, of which full evidence gives 1.
_SEEN = 0.6
_AT_REST = 0.2  # where it lies on the scan's border, or on a line already found
_TURN = 0.35
_BLIND_TURN = 1.5  # more, where no line is seen
_CREST = 0.1  # favours the middle of a wide ridge
_LOST_SPOT = 0.04  # as a share of the cloud's length
_LOST_SPOTS = 4  # ... but no more than this for all of them

_LEAST_LENGTH = 0.25  # of the cloud's, off the border
_LEAST_SEEN = 0.75  # of that
_LEAST_FRONTS = (0.7, 0.95)  # the second at the top, where heavy proteins run in lines too
_LEAST_REST = 0.08  # of a front that was found but for this
_CLEAR_RIDGE = 1.2  # the evidence along three quarters of it
_MOST_LOST, _MOST_LOST_SHARE = 0.5, 0.015  # of the spots
_BOLDEST = 3  # a line that is so many times their height may cost so many times that share


@dataclass(frozen=True)
class _Side:
    """The margin of one side, turned so that it lies on the left."""

    relief: Relief
    image: np.ndarray
    blobs: np.ndarray  # as (depth, row)
    is_top: bool

    @property
    def spots(self) -> np.ndarray:
        return self.blobs[self.relief.is_spot]

    @cached_property
    def span(self) -> np.ndarray:
        """Which rows the cloud of spots reaches."""
        first, last = np.quantile(self.spots[:, 1], _CLOUD)
        rows = np.arange(len(self.image))
        return (rows >= math.floor(first)) & (rows <= math.ceil(last))

    @cached_property
    def losses(self) -> np.ndarray:
        """For each pixel, the cost of the blob that lies on it."""
        worths, losses = self.relief.worths, np.zeros_like(self.image)
        depth, row = np.rint(self.blobs).astype(int).T
        costs = worths * self.span.sum() * min(_LOST_SPOT, _LOST_SPOTS / worths.sum())
        is_inside = depth < losses.shape[1]
        np.add.at(losses, (row[is_inside], depth[is_inside]), costs[is_inside])
        return losses


@dataclass(frozen=True)
class _Line:
    """Columns, for each row of a side. Where it is not to be seen, it lies on `start`."""

    side: _Side
    start: np.ndarray  # the first that the lines before it have left
    path: np.ndarray
    heights: np.ndarray  # its evidence, within the cloud's span and off `start`
    ridges: np.ndarray | None  # those of the side, if it is one of them and no step

    @classmethod
    def along(cls, side: _Side, heights: np.ndarray, start: np.ndarray, is_ridge: bool) -> "_Line":
        worth, turns = _worths(as_image(heights), side.losses, start, side.span)
        path = np.maximum(best_path(worth, turns), start)
        evidence = heights[np.arange(len(path)), path][side.span & (path > start)]
        return cls(side, start, path, np.maximum(evidence, 0), heights if is_ridge else None)

    @cached_property
    def feet(self) -> np.ndarray:
        """Where it ends inwards."""
        if self.ridges is None:
            return self.path
        return _inner_feet(np.maximum(self.ridges, 0), self.path, self.side.relief.sigma)

    @cached_property
    def cover(self) -> Cover:
        widths = (self.feet - self.path)[self.side.span & (self.path > self.start)]
        is_stain = 2 * (widths > _THIN * self.side.relief.sigma).sum() > len(widths)
        return Cover.FRONT if is_stain else Cover.OUTSIDE

    @property
    def clear_from(self) -> np.ndarray:
        from scipy import ndimage

        sigma = self.side.relief.sigma
        ends = np.where(self.path > self.start, self.feet + round(_MARGIN * sigma), self.start)
        ends = ndimage.grey_closing(ends, round(_NOTCH * sigma))
        return np.minimum(ends, self.side.image.shape[1] - 1)

    def is_long(self, has_front: bool) -> bool:
        seen = np.count_nonzero(self.heights > _SEEN)
        if not seen or seen < _LEAST_SEEN * len(self.heights):
            return False
        least = _LEAST_LENGTH
        if self.cover == Cover.FRONT:
            least = _LEAST_REST if has_front else _LEAST_FRONTS[self.side.is_top]
        longest = np.diff(np.flatnonzero(~np.pad(self.path > self.start, 1))).max()
        return bool(min(seen, longest) >= least * self.side.span.sum())

    def spares_spots(self) -> bool:
        relief = self.side.relief
        depth, row = np.rint(self.side.blobs).astype(int).T
        # Beads on a ridge are a part of it.
        limit = np.where(relief.is_spot, self.feet[row], (2 * self.path - self.feet)[row])
        # Smears and streaks can be strung into a faint ridge, so beyond one every blob counts.
        is_faint = self.ridges is not None and np.quantile(self.heights, 0.25) < _CLEAR_RIDGE
        worths = relief.darknesses if is_faint else relief.worths
        lost = worths[(depth >= self.start[row]) & (depth < limit)].sum()
        share = _MOST_LOST_SHARE
        if self.cover == Cover.FRONT:
            boldness = np.clip(np.median(self.heights) * _RIDGE_SHARE, 1, _BOLDEST)
            share *= 0 if self.side.is_top else boldness
        return bool(lost <= _MOST_LOST + share * relief.worths.sum())


def cover_borders(relief: Relief, covers: np.ndarray, orientation: str) -> None:
    """Mark in `covers` each such line, and all that lies beyond it."""
    if len(relief.spots) < LEAST_SPOTS:
        return
    for is_turned, is_flipped in product((False, True), repeat=2):
        image, zone = (each.T if is_turned else each for each in (relief.fine, covers))
        blobs = relief.blobs.points[:, :: -1 if is_turned else 1].copy()
        if is_flipped:
            image, zone, blobs[:, 0] = image[:, ::-1], zone[:, ::-1], len(image.T) - 1 - blobs[:, 0]
        depth = round(np.quantile(blobs[relief.is_spot, 0], _ZONE) + _RIDGE_RADIUS * relief.sigma)
        inwards = np.roll([-1 if is_flipped else 1, 0], is_turned)
        is_top = bool(upright(inwards, orientation)[1] > 0)
        zone = zone[:, :depth]
        for line in _lines(_Side(relief, as_image(image[:, :depth]), blobs, is_top)):
            is_beyond = np.arange(zone.shape[1]) < line.clear_from[:, None]
            zone[is_beyond & (zone != Cover.OUTSIDE)] = line.cover


def _lines(side: _Side) -> Iterator[_Line]:
    """From the outside inwards."""
    relief, sigma = side.relief, side.relief.sigma
    if side.span.sum() < _LEAST_SPAN * sigma:
        return
    smooth = smoothed_down(side.image, sigma)
    steps = steps_across(smooth, sigma, _UNEVEN) / np.float32(_STEP_NOISES * relief.fine_noise)
    ridges = smooth - opening(smooth, (round(_RIDGE_RADIUS * sigma), 0))
    ridges /= max(_RIDGE_NOISES * relief.fine_noise, _RIDGE_SHARE * relief.spot_height)
    start, has_front = np.zeros(len(smooth), int), False
    for _ in range(_MOST_ROUNDS):
        lines = [_Line.along(side, each, start, each is ridges) for each in (steps, -steps, ridges)]
        lines = [line for line in lines if line.is_long(has_front) and line.spares_spots()]
        if not lines:
            return
        yield from lines
        start = np.max([start, *(line.clear_from for line in lines)], axis=0)
        has_front |= not side.is_top and any(line.cover == Cover.FRONT for line in lines)


def _inner_feet(ridges: np.ndarray, path: np.ndarray, sigma: float) -> np.ndarray:
    """Spots that touch the ridge are no part of it, so its width is evened out."""
    from scipy import ndimage

    reach = path[:, None] + np.arange(round(2 * _RIDGE_RADIUS * sigma))
    profiles = np.take_along_axis(ridges, np.minimum(reach, ridges.shape[1] - 1), axis=1)
    highest = np.maximum.accumulate(profiles, axis=1)
    widths = np.argmax(profiles <= _FOOT * np.maximum(highest, 1), axis=1)
    return path + ndimage.median_filter(widths, 2 * round(_STEADYING * sigma) + 1)


@kernel
def _worths(
    heights: Singles2, losses: Singles2, start: Ints1, span: Flags1
) -> tuple[np.ndarray, np.ndarray]:
    """What a path gains on each pixel, and what it costs to turn there."""
    worth, turns = np.empty_like(heights), np.empty_like(heights)
    for y in range(heights.shape[0]):
        lost = 0.0
        for x in range(heights.shape[1]):
            height = max(heights[y, x], 0.0)
            lost += losses[y, x] if x > start[y] else 0.0
            gain = min(height, 1.0) + _CREST * height / (height + 3) - lost
            worth[y, x] = gain if x > start[y] else -1.0
            turns[y, x] = _TURN + _BLIND_TURN * max(1 - height * (1 / _SEEN), 0.0)
        worth[y, start[y]], turns[y, start[y]] = _AT_REST * span[y], _TURN
    return worth, turns
