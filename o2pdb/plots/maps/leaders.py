"""Places for labels on leader lines, so that no label or line touches another.

Each label takes the cheapest of the places around its spot. Where labels clash, the places that
they hold grow dearer with every round, until one of them gives way. Lengths are in points.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

_ANGLES = np.linspace(0, 2 * np.pi, 32, endpoint=False)
_LENGTHS = np.array([3, 6, 10, 15, 21, 28, 37, 48, 62, 80, 105, 135])
_CLEARANCE = 0.8
_ROUNDS = 150

# Costs, as so many points of line.
_DARK_LABEL, _DARK_LINE = 70.0, 1.2
_THROUGH_RING = 150.0
_CLASH, _HELD = 40.0, 12.0  # the first grows by the round
_BARRED = 1e9


@dataclass(frozen=True)
class Leaders:
    starts: np.ndarray  # on the spots' rings
    ends: np.ndarray  # on the labels' borders
    centres: np.ndarray  # of the labels
    halves: np.ndarray  # of their width and height

    def __getitem__(self, index: object) -> "Leaders":
        return Leaders(*(each[index] for each in vars(self).values()))

    def clashes(self, other: "Leaders") -> np.ndarray:
        """A row for each of these, and a column for each of the others."""
        (left, top, right, bottom), theirs = self._bounds()[..., None], other._bounds()
        found = (left < theirs[2]) & (top < theirs[3]) & (right > theirs[0]) & (bottom > theirs[1])
        rows, columns = np.nonzero(found)  # the few that come near each other
        found[rows, columns] = self[rows]._touch(other[columns])
        return found

    def _bounds(self) -> np.ndarray:
        least = np.minimum(self.starts, self.centres - self.halves) - _CLEARANCE
        most = np.maximum(self.starts, self.centres + self.halves) + _CLEARANCE
        return np.vstack([least.T, most.T])

    def _touch(self, other: "Leaders") -> np.ndarray:
        reach = self.halves + other.halves + _CLEARANCE
        return (
            (np.abs(self.centres - other.centres) < reach).all(axis=-1)
            | _cuts(self.starts, self.ends, other.centres, other.halves + _CLEARANCE)
            | _cuts(other.starts, other.ends, self.centres, self.halves + _CLEARANCE)
            | _meet(self, other)
        )


def lay_out(
    spots: np.ndarray,
    sizes: np.ndarray,
    ring: float,
    frame: np.ndarray,
    darkness: Callable[[np.ndarray], np.ndarray],
) -> tuple[Leaders, int]:
    """A leader for each label of `sizes`, within `frame`, and how many still clash.

    Spots beyond the last label have none, but are kept clear of.
    """
    rows = np.arange(len(sizes))
    offered = _offered(spots[rows], sizes / 2, ring)
    costs = np.array([_costs(offered[n], n, spots, ring, frame, darkness) for n in rows.tolist()])
    chosen = costs.argmin(axis=1)
    best, fewest, dear = chosen, len(spots) + 1, costs.copy()

    def clashes_of(n: int, chosen: np.ndarray) -> np.ndarray:
        return offered[n].clashes(offered[rows, chosen][rows != n]).sum(axis=1)

    for done in range(_ROUNDS):
        held = offered[rows, chosen]
        clashes = held.clashes(held) & (rows[:, None] != rows)
        clashing = np.flatnonzero(clashes.any(axis=1))
        if len(clashing) < fewest:
            best, fewest = chosen.copy(), len(clashing)
        if not fewest:
            break
        dear[clashing, chosen[clashing]] += _HELD
        for n in np.roll(clashing, done).tolist():
            chosen[n] = np.argmin(dear[n] + _CLASH * (1 + done) * clashes_of(n, chosen))
    # Some have given way further than they need to, now that all are settled.
    for n in np.flatnonzero(best != costs.argmin(axis=1)).tolist():
        best[n] = np.argmin(costs[n] + _BARRED / len(spots) * clashes_of(n, best))
    return offered[rows, best], max(fewest, int((costs[rows, best] >= _BARRED).sum()))


def _offered(spots: np.ndarray, halves: np.ndarray, ring: float) -> Leaders:
    """By spot, and then by place."""
    ways = np.tile(np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]), (len(_LENGTHS), 1))
    starts = spots[:, None] + ring * ways
    ends = starts + np.repeat(_LENGTHS, len(_ANGLES))[:, None] * ways
    halves = np.broadcast_to(halves[:, None], ends.shape)
    to_centre = (halves / np.maximum(np.abs(ways), 1e-9)).min(axis=-1, keepdims=True)
    return Leaders(starts, ends, ends + to_centre * ways, halves)


def _costs(
    own: Leaders,
    n: int,
    spots: np.ndarray,
    ring: float,
    frame: np.ndarray,
    darkness: Callable[[np.ndarray], np.ndarray],
) -> np.ndarray:
    steps = own.ends - own.starts
    lengths = np.hypot(*steps.T)
    grid = np.stack(np.meshgrid(np.linspace(-1, 1, 5), [-0.8, 0, 0.8]), -1).reshape(-1, 1, 2)
    under_label = darkness(own.centres + grid * own.halves).mean(axis=0)
    under_line = darkness(own.starts + np.linspace(0.2, 1, 9)[:, None, None] * steps).mean(axis=0)
    is_outside = ((own.centres < own.halves) | (own.centres + own.halves > frame)).any(axis=1)
    in_x, in_y = np.abs(own.centres.T[:, None] - spots.T[..., None]) < own.halves.T[:, None] + ring
    covers = (in_x & in_y).any(axis=0)
    through = _gaps(np.delete(spots, n, axis=0)[:, None], own.starts, own.ends) < ring + _CLEARANCE
    return (
        lengths * (1 + _DARK_LINE * under_line)
        + _DARK_LABEL * under_label
        + _THROUGH_RING * through.sum(axis=0)
        + _BARRED * (is_outside | covers)
    )


def _gaps(points: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    across, down = np.moveaxis(ends - starts, -1, 0)
    x, y = points[..., 0] - starts[..., 0], points[..., 1] - starts[..., 1]
    along = ((x * across + y * down) / (across**2 + down**2)).clip(0, 1)
    return np.sqrt((x - along * across) ** 2 + (y - along * down) ** 2)


def _sides(starts: np.ndarray, ends: np.ndarray, points: np.ndarray) -> np.ndarray:
    steps, offsets = ends - starts, points - starts
    return steps[..., 0] * offsets[..., 1] - steps[..., 1] * offsets[..., 0]


def _cuts(
    starts: np.ndarray, ends: np.ndarray, centres: np.ndarray, halves: np.ndarray
) -> np.ndarray:
    """Whether lines enter boxes: neither an axis nor the line's normal parts them."""
    spans = np.abs(ends - starts)
    is_near = (np.abs((starts + ends) / 2 - centres) < halves + spans / 2).all(axis=-1)
    return is_near & (np.abs(_sides(starts, ends, centres)) < (halves * spans[..., ::-1]).sum(-1))


def _meet(one: Leaders, other: Leaders) -> np.ndarray:
    """Whether lines cross, or run so close that they would print as one."""
    cross, touch = np.array(True), np.array(False)
    for a, b in ((one, other), (other, one)):
        cross = cross & (_sides(a.starts, a.ends, b.starts) * _sides(a.starts, a.ends, b.ends) < 0)
        touch = touch | (_gaps(b.starts, a.starts, a.ends) < _CLEARANCE)
    return cross | touch
