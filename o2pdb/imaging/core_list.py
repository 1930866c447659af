"""A list of central cores, and merging those that were found at two scales."""

from dataclasses import dataclass, fields, replace

import numpy as np

from o2pdb.imaging.curvature import DIFFERENCE_VARIANCE
from o2pdb.imaging.filters import to_full
from o2pdb.kernels.arrays import Doubles1, Doubles2, Flags1, Ints2
from o2pdb.kernels.jit import inlined, kernel
from o2pdb.kernels.neighbours import nearest

AT_0, AT_90, AT_180, AT_270 = range(4)  # the columns of `Cores.radii`
_LEAST_VARIANCE = 0.04  # in pixels²
_LEAST_RADIUS = 0.5  # pixels

# How a core compares in strength with a coarser one at the same place.
_RIPPLE = 0.12  # weaker than this, it is a ripple on the coarser one
_BETTER_FIT = 1.5  # the coarser one must be this much stronger to replace it
_SHARPER = 1.3  # stronger than this, a speck explains the coarser one away

# Which finer cores a coarser one is compared with.
_NEIGHBOURS = 7
_NEARBY = 1.4  # in radii of the coarser one
_CLEAR_OF_FINER = 1.2  # in radii of the finer one

_Columns = tuple[Doubles2, Doubles1, Doubles2, Doubles1, Flags1]  # of `Cores`, without the scale


@dataclass(frozen=True)
class Cores:
    """One row per core. Lengths are in pixels."""

    points: np.ndarray  # (n, 2)
    angle: np.ndarray  # of the long axis, in radians
    radii: np.ndarray  # (n, 4), to the inflection at angle + 0°, 90°, 180° and 270°
    scale: np.ndarray  # the smoothing under which it was measured
    strength: np.ndarray  # curvature × scale², comparable between scales
    is_spot: np.ndarray  # False for dust, scratches, edges and streaks

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, rows: np.ndarray) -> "Cores":
        """The cores that a mask picks."""
        taken = np.flatnonzero(rows)
        return Cores(*(getattr(self, field.name).take(taken, axis=0) for field in fields(self)))

    def __add__(self, other: "Cores") -> "Cores":
        names = [field.name for field in fields(self)]
        return Cores(*(np.concatenate([getattr(self, n), getattr(other, n)]) for n in names))

    def enlarged(self, factor: int) -> "Cores":
        """The same cores on the image that theirs was shrunk from."""
        # Differencing on coarse pixels smooths too, which the scale has to own up to.
        scale = np.sqrt((self.scale * factor) ** 2 + (factor**2 - 1) / 6)
        return replace(
            self, points=to_full(self.points, factor), radii=self.radii * factor, scale=scale
        )

    def radial(self, rows: np.ndarray, points: np.ndarray) -> np.ndarray:
        """How many radii each point lies from the core that `rows` names for it."""
        x, y = np.moveaxis(points - self.points[rows], -1, 0)
        cos, sin = np.cos(self.angle)[rows], np.sin(self.angle)[rows]
        along, across = x * cos + y * sin, y * cos - x * sin
        radii = np.maximum(self.radii, _LEAST_RADIUS)
        along /= radii[rows, np.where(along > 0, AT_0, AT_180)]
        across /= radii[rows, np.where(across > 0, AT_90, AT_270)]
        return np.hypot(along, across)

    @property
    def sigmas(self) -> np.ndarray:
        """The four radii without the smoothing's share: SDs, if the spot is Gaussian."""
        return without_smoothing(self.radii, self.scale[:, None])

    @property
    def widths(self) -> np.ndarray:
        """SDs along the two axes, (n, 2)."""
        half_axes = (self.radii[:, :AT_180] + self.radii[:, AT_180:]) / 2
        return without_smoothing(half_axes, self.scale[:, None])

    @property
    def heights(self) -> np.ndarray:
        """Of Gaussians that would bend as these do. No smooth ground beneath alters them."""
        variance = (self.scale**2 + DIFFERENCE_VARIANCE)[:, None]
        widths = self.widths
        return self.strength * ((widths**2 + variance) / widths).prod(axis=1) / variance[:, 0]


def without_smoothing(radii: np.ndarray, scale: np.ndarray | float) -> np.ndarray:
    return np.sqrt(np.maximum(radii**2 - scale**2 - DIFFERENCE_VARIANCE, _LEAST_VARIANCE))


def combine(finer: Cores, coarser: Cores, admit_new: bool) -> Cores:
    """Let a coarse core replace the one finer core in it, if it fits better, or stand alone."""
    if not len(finer) or not len(coarser):
        return finer + coarser if admit_new else finer
    _, closest = nearest(finer.points, coarser.points, _NEIGHBOURS)
    own, other = ((c.points, c.angle, c.radii, c.strength, c.is_spot) for c in (finer, coarser))
    kept, added = _combine(own, other, closest, admit_new)
    return finer[kept] + coarser[added]


@inlined
def _radial(x: float, y: float, cos: float, sin: float, radii: np.ndarray, i: int) -> float:
    """The length of a step from the centre of core `i`, as a multiple of its radius."""
    along, across = x * cos + y * sin, y * cos - x * sin
    along /= max(radii[i, AT_0 if along > 0 else AT_180], _LEAST_RADIUS)
    across /= max(radii[i, AT_90 if across > 0 else AT_270], _LEAST_RADIUS)
    return np.sqrt(along * along + across * across)


@kernel
def _combine(
    finer: _Columns, coarser: _Columns, closest: Ints2, admit_new: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Which of the finer cores stay, and which of the coarser ones join them."""
    fine_points, fine_angle, fine_radii, fine_strength, fine_is_spot = finer
    points, angle, radii, strength, is_spot = coarser
    kept, added = np.ones(len(fine_points), np.bool_), np.zeros(len(points), np.bool_)
    inside = np.empty(closest.shape[1], np.bool_)
    for i in range(len(points)):
        cos, sin = np.cos(angle[i]), np.sin(angle[i])
        is_best = is_new = True
        holds_any = False
        rivals = 0
        for rank in range(len(inside)):
            j = closest[i, rank]
            x, y = fine_points[j, 0] - points[i, 0], fine_points[j, 1] - points[i, 1]
            distance = _radial(x, y, cos, sin, radii, i)
            share = fine_strength[j] / strength[i]
            # Faint finer peaks in a strong core are ripples on it, not spots of their own.
            is_rival = fine_is_spot[j] and share > _RIPPLE
            is_outdone = share < (1 / _BETTER_FIT if fine_is_spot[j] else _SHARPER)
            inside[rank] = distance < 1
            if inside[rank]:
                is_best &= is_outdone
                holds_any = True
                rivals += is_rival
            if distance < _NEARBY:
                is_new &= is_outdone and not is_rival
            elif is_rival and rank == 0:  # it may still lie on that one
                turn = fine_angle[j]
                from_finer = _radial(-x, -y, np.cos(turn), np.sin(turn), fine_radii, j)
                is_new &= from_finer >= _CLEAR_OF_FINER
        if not is_spot[i]:  # it stays on as evidence against a blurrier view of the same thing
            added[i] = is_new
        elif (is_best and rivals == 1) or (is_new and (admit_new or holds_any)):
            added[i] = True
            for rank in range(len(inside)):
                kept[closest[i, rank]] &= not inside[rank]
    return kept, added
