"""Deciding which spots there are: those of the fused image, and those that single gels add."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from o2pdb.consensus import bells as bell
from o2pdb.consensus.bells import AT, PEAK, XX
from o2pdb.consensus.fusion import Fusion
from o2pdb.consensus.sharpness import are_sharp
from o2pdb.errors import SampleError
from o2pdb.imaging.filters import blur
from o2pdb.imaging.scan import GelImage
from o2pdb.imaging.segment import search
from o2pdb.kernels.memory import remembered
from o2pdb.kernels.neighbours import close_pairs, nearest
from o2pdb.matching.pspots import NONE
from o2pdb.matching.rspots import Placed, closest, gather

_USUAL_THRESHOLD = 5.0
_CLEARNESS = 1.0  # a spot's curvature over its noise, per SD of width and per noise SD of height

# Distances, in the SDs of a bell or of the typical spot.
_SAME_SPOT = 1.8
_TWIN = 1.3
_APART = 1.8
_APART_IF_OFTEN_SEEN = 0.7
_NEIGHBOURS = 4  # that a seed must stand clear of

# A spot of a gel that is unlike the others is another protein if it lies off a seed by both.
_OFF_CENTRE = 0.7  # in typical SDs
_ASTRAY = 3  # times as far as its neighbours do,
_DRIFT = 0.02  # and this share of the way to them
_SPOT_LIKE = (0.55, 1.6)  # times the usual SD of its spots
_BLEND = 3.5  # seeds within so many typical SDs of each other may show as one spot

# A spot of the fused image that no gel has of its own.
_LEAST_UNSEEN_PEAK = 2.5  # in the noise of one gel
_MOST_WIDER = 2.5  # than the spot of a gel that lies on it; else that is a bump on a smear
_MOST_UNSEEN_SIZE = 1.5  # in typical SDs; what is wider is a swell of the background

# A spot of some gels that the fused image blurs or dilutes.
_STRONG = 8  # in its gel's noise; one such sighting is enough
_ENOUGH_GELS, _ENOUGH_ONE_IN = 2, 30
_OFTEN_ONE_IN = 4

_MOST_MASKED = 0.7  # of the gels
_DIRTY = 4  # gels are, if their sharp spots are lone ones so many times as often as others are
_MOST_SKEW = 2  # a flank over this many times its opposite has run onto a neighbour
_INSIDE = 0.97  # the share of a spot that must lie on the fused image
_PEAK_BOUNDS = (0.3, 1.2)  # no bell starts far above the image, or far below its own curvature


@dataclass(frozen=True)
class Sightings:
    """The spots that one sample has of its own, on the canvas."""

    bells: np.ndarray  # as high as they stand in the fused image
    clarity: np.ndarray  # their heights over the noise of their gel
    spreads: np.ndarray | None = None  # on its scan, as `are_sharp` takes them
    is_unlike: bool = False  # and so not in the fused image

    def are_sharp(self, is_sure: np.ndarray) -> np.ndarray:
        if self.spreads is None:
            return np.zeros(len(is_sure), bool)
        return are_sharp(self.bells[:, AT], self.clarity, self.spreads, is_sure)

    def are_flaws(self) -> np.ndarray:
        """Faint, and far wider or narrower than the others: streaks, swells and dust."""
        if self.spreads is None or not len(self.spreads):
            return np.zeros(len(self.bells), bool)
        variances = self.spreads[:, :2]
        least, most = np.outer(np.square(_SPOT_LIKE), np.median(variances, axis=0))
        is_odd = ((variances < least) | (variances > most)).any(axis=1)
        return is_odd & (self.clarity < np.median(self.clarity))


@remembered
def find_seeds(
    fusion: Fusion, samples: Sequence[Sightings], sigma: float, threshold: float
) -> np.ndarray:
    """A first guess of each spot's bell."""
    seeds = _in_common(fusion, [each for each in samples if not each.is_unlike], sigma, threshold)
    # What such a gel alone shows is what it was made for, however faint. The richest come first.
    unlike = (each.bells[~each.are_flaws()] for each in samples if each.is_unlike)
    for bells in sorted(unlike, key=lambda own: (-len(own), own.sum())):
        seeds = np.vstack([seeds, bells[_are_new(bells[:, AT], seeds, sigma)]])
    return seeds


def _are_new(points: np.ndarray, seeds: np.ndarray, sigma: float) -> np.ndarray:
    """Those that lie neither on a seed, nor between two, whose blend they would be."""
    group = seeds_of(points, seeds, sigma)
    if (group == NONE).all():
        return group == NONE
    # The alignment is less sure where its neighbours stray too, and where it has none.
    strays = np.hypot(*(points - seeds[group, AT])[group != NONE].T)
    gaps, others = nearest(points[group != NONE], np.ascontiguousarray(points), _NEIGHBOURS + 1)
    reach = _ASTRAY * np.maximum(np.median(strays[others], axis=1), np.median(strays))
    reach = np.clip(reach + _DRIFT * gaps.mean(axis=1), _OFF_CENTRE * sigma, _SAME_SPOT * sigma)
    near = seeds[nearest(np.ascontiguousarray(seeds[:, AT]), points, _NEIGHBOURS)[1]][..., AT]
    start, step = near[:, :, None], near[:, None] - near[:, :, None]
    squares, offset = (step**2).sum(axis=-1), points[:, None, None] - start
    along = ((offset * step).sum(axis=-1) / np.maximum(squares, 1e-9)).clip(0, 1)
    along[squares > (_BLEND * sigma) ** 2] = 0
    return np.linalg.norm(offset - along[..., None] * step, axis=-1).min(axis=(1, 2)) > reach


def _in_common(
    fusion: Fusion, samples: Sequence[Sightings], sigma: float, threshold: float
) -> np.ndarray:
    if len(samples) == 1:  # one gel is its own consensus
        return _high_enough(samples[0].bells, fusion, sigma, threshold)
    seeds = without_twins(_on_fused_image(fusion, sigma, threshold), sigma)
    seeds = seeds[_are_credible(seeds, fusion, samples, sigma, threshold)]
    missed = _high_enough(_missed(seeds, samples, sigma), fusion, sigma, threshold)
    seeds = np.vstack([seeds, missed])
    seeds = seeds[~_are_dirt(seeds, samples, sigma)]
    # What nearly all gels have masked is a marker or a front that was missed on the rest.
    masked = np.broadcast_to(fusion.masked, fusion.image.shape)
    columns, rows = (
        np.clip(np.rint(seeds[:, AT]), 0, np.array(masked.shape[::-1]) - 1).astype(int).T
    )
    return seeds[masked[rows, columns] < _MOST_MASKED]


def seeds_of(points: np.ndarray, bells: np.ndarray, sigma: float) -> np.ndarray:
    """For each of one sample's spots, the bell that it is, or NONE. No bell gets two."""
    reach = _SAME_SPOT * np.maximum(bell.sizes(bells), sigma)
    own = closest(points, bells[:, AT], reach)
    group = np.full(len(points), NONE)
    group[own[own != NONE]] = np.flatnonzero(own != NONE)
    return group


def _on_fused_image(fusion: Fusion, sigma: float, threshold: float) -> np.ndarray:
    evenly_noisy = fusion.image * np.sqrt(fusion.coverage)
    try:
        found = search(GelImage(evenly_noisy), sigma, threshold, fusion.noise / 2)
    except SampleError:
        return bell.round_bells(np.zeros((0, 2)), sigma)
    cores = found.cores.enlarged(found.factor)
    own_flanks = np.minimum(cores.radii, _MOST_SKEW * np.roll(cores.radii, 2, axis=1))
    along, across = replace(cores, radii=own_flanks).widths.T ** 2
    cos, sin = np.cos(cores.angle), np.sin(cores.angle)
    columns, rows = np.rint(cores.points).astype(int).T
    least, most = _PEAK_BOUNDS
    peaks = np.clip(most * fusion.image[rows, columns], least * cores.heights, cores.heights)
    variances = along * cos**2 + across * sin**2, along * sin**2 + across * cos**2
    return np.column_stack([peaks, cores.points, *variances, (along - across) * cos * sin])


def _high_enough(bells: np.ndarray, fusion: Fusion, sigma: float, threshold: float) -> np.ndarray:
    """Of those that single gels found, a raised threshold drops the faint ones too."""
    if threshold <= _USUAL_THRESHOLD:
        return bells
    return bells[
        _CLEARNESS * sigma * bells[:, PEAK] > (threshold - _USUAL_THRESHOLD) * fusion.noise
    ]


def without_twins(seeds: np.ndarray, sigma: float) -> np.ndarray:
    """Of two that lie too close to be told apart, the higher stays."""
    pairs = close_pairs(np.ascontiguousarray(seeds[:, AT]), _TWIN * sigma)
    lower = np.where(seeds[pairs[0], PEAK] < seeds[pairs[1], PEAK], *pairs)
    return np.delete(seeds, lower, axis=0)


def _are_credible(
    seeds: np.ndarray, fusion: Fusion, samples: Sequence[Sightings], sigma: float, threshold: float
) -> np.ndarray:
    own = np.vstack([each.bells for each in samples])
    own = own[nearest(np.ascontiguousarray(own[:, AT]), seeds[:, AT], _NEIGHBOURS)[1]]
    sizes = bell.sizes(own.reshape(-1, own.shape[2])).reshape(own.shape[:2])
    is_like = bell.sizes(seeds)[:, None] < _MOST_WIDER * np.maximum(sizes, sigma)
    is_seen = (is_like & (bell.radial(seeds[:, None], own[..., AT]) < _TWIN)).any(axis=1)
    least = _LEAST_UNSEEN_PEAK * min(threshold / _USUAL_THRESHOLD, 1) ** 2
    is_high = seeds[:, PEAK] > least * fusion.noise * np.sqrt(fusion.count)
    columns, rows = np.rint(seeds[:, AT]).astype(int).T
    # The rim of the fused image is a step, which bends like a spot wherever a streak meets it.
    is_inside = blur(fusion.coverage > 0, sigma)[rows, columns] > _INSIDE
    return is_inside & (is_seen | (is_high & (bell.sizes(seeds) < _MOST_UNSEEN_SIZE * sigma)))


def _are_dirt(seeds: np.ndarray, samples: Sequence[Sightings], sigma: float) -> np.ndarray:
    """The sharp ones that too few gels have, if these gels' sharp spots are lone ones as a rule."""
    if not len(seeds):
        return np.zeros(0, bool)
    groups = [seeds_of(each.bells[:, AT], seeds, sigma) for each in samples]
    own = np.concatenate(groups)
    seen = np.bincount(own[own != NONE], minlength=len(seeds))
    is_lone = seen < _enough(samples)
    is_sharp = np.concatenate(
        [
            each.are_sharp((group != NONE) & ~is_lone[group])
            for each, group in zip(samples, groups, strict=True)
        ]
    )
    sharp, soft = (own[(own != NONE) & rows] for rows in (is_sharp, ~is_sharp))
    by_chance = len(sharp) * is_lone[soft].sum() / max(len(soft), 1)
    if is_lone[sharp].sum() < _DIRTY * max(by_chance, 1):
        return np.zeros(len(seeds), bool)
    is_sharp = are_sharp(seeds[:, AT], seeds[:, PEAK], seeds[:, XX:], ~is_lone)
    return is_lone & np.where(seen, np.bincount(soft, minlength=len(seeds)) == 0, is_sharp)


def _enough(samples: Sequence[Sightings]) -> float:
    """So many gels have no dirt at one place."""
    return max(_ENOUGH_GELS, len(samples) / _ENOUGH_ONE_IN)


def _missed(seeds: np.ndarray, samples: Sequence[Sightings], sigma: float) -> np.ndarray:
    left = [seeds_of(each.bells[:, AT], seeds, sigma) == NONE for each in samples]
    bells = [each.bells[own] for each, own in zip(samples, left, strict=True)]
    clarity = np.concatenate([each.clarity[own] for each, own in zip(samples, left, strict=True)])
    placed = [Placed(each[:, AT], np.full(len(each), NONE), _SAME_SPOT * sigma) for each in bells]
    group = np.concatenate(gather(np.zeros((0, 2)), placed)[1])
    seen = np.bincount(group)
    more = np.column_stack([np.bincount(group, column) for column in np.vstack(bells).T])
    more = np.column_stack([more[:, PEAK], more[:, PEAK + 1 :] / seen[:, None]])
    is_strong = np.bincount(group, clarity > _STRONG) > 0
    is_wanted = is_strong | (seen >= _enough(samples))
    if len(seeds):
        distances, near = nearest(seeds[:, AT], more[:, AT], _NEIGHBOURS)
        apart = bell.radial(seeds[near], more[:, None, AT]).min(axis=1)
        is_often_seen = seen >= len(samples) / _OFTEN_ONE_IN
        is_wanted &= apart > np.where(is_often_seen, _APART_IF_OFTEN_SEEN, _APART)
        is_wanted &= distances.min(axis=1) > _TWIN * sigma
    return without_twins(more[is_wanted], sigma)
