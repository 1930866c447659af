"""Whether a scan with dark spots shows the light that a stain let through, and its optical density.

The other kind is a signal that was turned over for display, and is in proportion as it stands.
"""

from dataclasses import dataclass

import numpy as np

from o2pdb.imaging.density.probes import CROWN, FOOT, Probes
from o2pdb.imaging.filters import as_image, subsample
from o2pdb.imaging.scan import LINEAR, OPTICAL_DENSITY
from o2pdb.kernels.arrays import Singles2
from o2pdb.kernels.jit import inlined, kernel

# Depths are shares of the light beside a spot.
_TELLING = (0.1, 0.97)  # the spots whose shapes tell anything
_FLATTER_QUANTILE = 0.75  # as tails and haze make many a real spot look pointed
_MOST_FLATTENING = 0.35  # of what absorption would cause
_DEEP, _DEEP_SPOTS = 0.5, 5

# The noise in spots, over that of the ground.
_FAINT, _MOST_NOISE_IN_FAINT = (0.08, 0.25), 1.6
_DARK, _LEAST_NOISE_IN_DARK = (0.3, 0.8), 0.8
_LEAST_PIXELS = 200
_MOST_PIXELS = 300_000

# Light under the higher of these is lost in the scanner's own.
_BLACK_SHARE = 0.01  # of the ground's
_BLACK_STEPS = 8  # grey levels
_MOST_BLACK_SHARE = 0.1


@dataclass(frozen=True)
class Verdict:
    response: str
    reason: str
    is_guess: bool = False  # from the image, so that like scans of the project have a say


def judge(light: np.ndarray, probes: Probes, is_fine: bool) -> Verdict:
    """`probes` are of a preview of −`light`. A scan `is_fine` if it keeps its noise as it was."""
    depths = probes.heights / np.maximum(-probes.under(probes.ground), 1e-30)
    faint, dark = _noise_at(light, (_FAINT, _DARK)) if is_fine else (1, 1)
    if faint > _MOST_NOISE_IN_FAINT:
        return Verdict(LINEAR, "its spots are noisier than the ground, as a signal is", True)
    if dark < _LEAST_NOISE_IN_DARK:
        return Verdict(
            OPTICAL_DENSITY, "its spots are quieter than the ground, as dim light is", True
        )
    if _flattening(depths, probes.flatness) < _MOST_FLATTENING:
        return Verdict(LINEAR, "its dark spots are no flatter than faint ones", True)
    if is_fine and np.count_nonzero(depths > _DEEP) < _DEEP_SPOTS:
        return Verdict(LINEAR, "it is faint, and its noise is not that of light", True)
    return Verdict(OPTICAL_DENSITY, "it looks like a stain or film seen by light", True)


def black_level(light: np.ndarray, step: float) -> float:
    """The light under which a pixel counts as saturated. `step` is that between grey levels."""
    ground = max(float(np.median(subsample(light))), step, 1e-30)
    return float(np.clip(_BLACK_STEPS * step, _BLACK_SHARE * ground, _MOST_BLACK_SHARE * ground))


def optical_density(light: np.ndarray, white: float, black: float) -> np.ndarray:
    """Scaled so that a very faint spot reads as its grey levels do. It levels off at `black`."""
    out = np.maximum(light, 0, dtype=np.float32)
    out *= np.float32(1 / white)
    np.square(out, out=out)
    out += np.float32((black / white) ** 2)
    np.log(out, out=out)
    out *= np.float32(-white / 2)
    return out


def _flattening(depths: np.ndarray, flatness: np.ndarray) -> float:
    """0 if spots are bells in grey level, and 1 if they are bells in optical density."""
    tells = (depths > _TELLING[0]) & (depths < _TELLING[1])
    if not tells.any():
        return 0.0
    crown, foot = (
        np.log(np.log1p(-share * depths[tells]) / np.log1p(-depths[tells]))
        for share in (CROWN, FOOT)
    )
    of_bell = np.sqrt(np.log(CROWN) / np.log(FOOT))
    due = np.sqrt(crown / foot) - of_bell
    seen = (flatness[tells] - of_bell) / due
    return float(np.quantile(seen, _FLATTER_QUANTILE, weights=due**2, method="inverted_cdf"))


def _noise_at(light: np.ndarray, depths: tuple[tuple[float, float], ...]) -> list[float]:
    """For each range of depths, its noise over the ground's; 1 if that cannot be told."""
    stride = 1 + int(np.sqrt(light.size / _MOST_PIXELS))
    level, rough = _sample_patches(as_image(light), stride)
    ground, usual = np.median(level[::2, ::2]), np.median(rough[::2, ::2])
    members = (
        rough[(level < (1 - least) * ground) & (level > (1 - most) * ground)]
        for least, most in depths
    )
    return [
        float(np.median(own) / usual) if usual and len(own) >= _LEAST_PIXELS else 1.0
        for own in members
    ]


@kernel
def _sample_patches(light: Singles2, stride: int) -> tuple[np.ndarray, np.ndarray]:
    """Of 5 × 5 pixels, the mean, and the fourth difference both ways, which is blind to spots."""
    height, width = light.shape
    shape = (height - 5) // stride + 1, (width - 5) // stride + 1
    level, rough = np.empty(shape, np.float32), np.empty(shape, np.float32)
    sums, bends = np.empty(width, np.float32), np.empty(width, np.float32)
    for row in range(shape[0]):
        y = row * stride
        for x in range(width):
            sums[x], bends[x] = _sum_and_bend(
                light[y, x], light[y + 1, x], light[y + 2, x], light[y + 3, x], light[y + 4, x]
            )
        for column in range(shape[1]):
            x = column * stride
            total = sums[x] + sums[x + 1] + sums[x + 2] + sums[x + 3] + sums[x + 4]
            _, bend = _sum_and_bend(
                bends[x], bends[x + 1], bends[x + 2], bends[x + 3], bends[x + 4]
            )
            level[row, column], rough[row, column] = total * np.float32(1 / 25), abs(bend)
    return level, rough


@inlined
def _sum_and_bend(a: float, b: float, c: float, d: float, e: float) -> tuple[float, np.float32]:
    return a + b + c + d + e, a + e - np.float32(4) * (b + d) + np.float32(6) * c
