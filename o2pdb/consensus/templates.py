"""Each spot's shape, taken from the fused image.

A spot has its bell, and a share of whatever the bells leave unexplained. That goes mostly to strong
spots, whose shapes stray the furthest, so an overloaded spot stays whole and its neighbours faint.
"""

from dataclasses import dataclass, replace

import numpy as np

from o2pdb.consensus import bells as bell
from o2pdb.consensus.background import subtract_background
from o2pdb.consensus.bells import AT, PEAK, XX, XY, YY
from o2pdb.consensus.fusion import Fusion
from o2pdb.consensus.patches import Patches
from o2pdb.imaging.filters import blur
from o2pdb.kernels.memory import remembered

_CLAIM_WIDTH = 1.15  # times the bell's; a claim is the square of so wide a bell
_REACH_BOUNDS = (3.2, 4.2)  # of a patch, in the bell's SDs

# In noise SDs.
_BACKGROUND_CLAIM = 2.0  # where spots claim less, the unexplained is background
_UNDER_SPOTS = 10.0  # where they claim more, the background cannot be seen
_LEAST_PEAK = 0.2
_TRUSTED = 10  # the signal from which a bell follows its spot's centre and width

_SMOOTHING = 0.3  # of the unexplained, in typical spot SDs
_LEAST_SHARE = 0.3  # of its bell, that a shape keeps everywhere

# Settling the bells.
_ROUNDS = 4
_MOST_MOVE = 0.3  # from the seed, in its SDs
_MOST_GROWTH = 1.25  # of the seed's SDs, either way
_MOST_GAIN = 2.0  # of a peak in one round, either way
_MOST_CORRELATION = 0.8


@dataclass(frozen=True)
class Templates:
    shapes: Patches  # they add up to the fused image
    claims: Patches  # on the unexplained, for each shape as it is
    bells: np.ndarray

    def moved(self, steps: np.ndarray) -> "Templates":
        return replace(self, shapes=self.shapes.moved(steps), claims=self.claims.moved(steps))


@remembered
def templates_of(flat: np.ndarray, bells: np.ndarray, noise: float, sigma: float) -> Templates:
    """`flat` is the fused image without its background."""
    plain, claims = _drawn(bells, noise, flat.shape)
    rest = blur(flat - plain.painted(), _SMOOTHING * sigma)
    shares = _shared_out(rest, claims, claims.painted(), noise)
    shapes = np.maximum(plain.values + shares, np.float32(_LEAST_SHARE) * plain.values)
    return Templates(plain.holding(shapes), claims, bells)


@remembered
def settle(fusion: Fusion, seeds: np.ndarray, sigma: float) -> tuple[np.ndarray, np.ndarray]:
    """Fit each bell to its share of the image. Returns them, and the image less its background."""
    noise, covered, flat = fusion.noise, np.ceil(fusion.coverage), fusion.image
    bells = _with_peaks(seeds, fusion)
    for _ in range(_ROUNDS):
        bells[:, PEAK] = np.maximum(bells[:, PEAK], _LEAST_PEAK * noise)
        plain, claims = _drawn(bells, noise, flat.shape)
        model, claimed = plain.painted(), claims.painted()
        rest = fusion.image - model
        is_bare = covered / (1 + claimed * np.float32((_UNDER_SPOTS * noise) ** -2))
        subtract_background(rest, is_bare, sigma, noise)
        flat = model + rest
        own = plain.values + _shared_out(rest, claims, claimed, noise)
        bells = _within_bounds(_refitted(bells, plain, own, noise), bells, seeds)
    bells[:, PEAK] = np.maximum(bells[:, PEAK], _LEAST_PEAK * noise)
    return bells, flat


def _with_peaks(seeds: np.ndarray, fusion: Fusion) -> np.ndarray:
    """Seeds that have no height yet get that of the stain which the others leave."""
    bells, is_new = seeds.copy(), seeds[:, PEAK] == 0
    if is_new.any():
        rest = fusion.image - _drawn(seeds[~is_new], fusion.noise, fusion.image.shape)[0].painted()
        x, y = np.clip(np.rint(seeds[is_new, AT]), 0, np.array(rest.shape[::-1]) - 1).astype(int).T
        bells[is_new, PEAK] = rest[y, x]
    return bells


def _drawn(bells: np.ndarray, noise: float, shape: tuple[int, ...]) -> tuple[Patches, Patches]:
    """The bells and their claims, each out to where it is lost in the noise."""
    reach = _CLAIM_WIDTH * np.sqrt(2 * np.log(np.maximum(bells[:, PEAK] / noise, 1)))
    reach = np.clip(reach, *_REACH_BOUNDS)[:, None] * np.sqrt(bells[:, XX:XY]) + 1
    room = Patches.around(bells[:, AT], reach, shape)
    claims = bell.drawn(bells, room, bells[:, PEAK] ** 2, _CLAIM_WIDTH**2 / 2)
    return bell.drawn(bells, room, bells[:, PEAK]), claims


def _shared_out(rest: np.ndarray, claims: Patches, claimed: np.ndarray, noise: float) -> np.ndarray:
    return claims.times(rest / (claimed + np.float32((_BACKGROUND_CLAIM * noise) ** 2)))


def _refitted(bells: np.ndarray, plain: Patches, own: np.ndarray, noise: float) -> np.ndarray:
    """One step towards the Gaussians that fit `own` best, by moments weighted with the bells."""
    now, wanted = (
        bell.moments(bells, plain.holding(plain.values * v)) for v in (plain.values, own)
    )
    mass = now[:, :1] + 1e-30
    gain = np.clip(wanted[:, :1] / mass, 1 / _MOST_GAIN, _MOST_GAIN)
    change = (wanted / gain - now) / (mass + (_TRUSTED * noise) ** 2)
    # Under such weights a shift shows at half its size, and a change of variance at a quarter.
    centres, spreads = bells[:, AT] + 2 * change[:, AT], bells[:, XX:] + 4 * change[:, XX:]
    return np.column_stack([bells[:, :1] * gain, centres, spreads])


def _within_bounds(bells: np.ndarray, before: np.ndarray, seeds: np.ndarray) -> np.ndarray:
    """Hold each near its seed, so that none wanders onto a neighbour or swells over the haze."""
    too_far = np.maximum(bell.radial(seeds, bells[:, AT]) / _MOST_MOVE, 1)[:, None]
    bells[:, AT] = seeds[:, AT] + (bells[:, AT] - seeds[:, AT]) / too_far
    growth = np.clip(bells[:, XX:XY] / seeds[:, XX:XY], _MOST_GROWTH**-2, _MOST_GROWTH**2)
    bells[:, XX:XY] = seeds[:, XX:XY] * growth
    most = _MOST_CORRELATION * np.sqrt(bells[:, XX] * bells[:, YY])
    bells[:, XY] = np.clip(bells[:, XY], -most, most)
    bells[:, PEAK] *= bell.sizes(before) / bell.sizes(bells)
    return bells
