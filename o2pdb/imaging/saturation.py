"""Giving saturated spots a top again, so that they are found and split like any other."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from o2pdb.imaging.filters import subsample
from o2pdb.kernels.neighbours import linked_groups

SHOULDER = 0.07  # film and silver level off softly, within this share of the darkest density
_LEAST_PLATEAU = 6  # pixels
_MOST_PLATEAU = 1500  # in σ²
_MOST_ELONGATION = 10
_RIM = 2  # pixels around a plateau that give its slope, and so must lie in the image


@dataclass(frozen=True)
class Plateaus:
    """The flat tops of an image."""

    restored: np.ndarray  # the image with a dome on each saturated spot
    tops: np.ndarray  # mask of those domes
    bands: np.ndarray  # mask of plateaus too long or large for spots: borders, labels, fronts
    floor: float  # the median density
    top: float  # the highest density that several pixels reach


def restore_tops(image: np.ndarray, ceiling: float, sigma: float) -> Plateaus:
    """Raise a dome over each plateau at the top of the range, as steep as the slopes around it.

    The dome is a membrane inflated over the plateau, so two spots that ran together get a summit
    each wherever the plateau has a neck.
    """
    floor = float(np.median(subsample(image)))
    darkest_rows = np.argsort(image.max(axis=1))[-_LEAST_PLATEAU:]
    darkest = np.sort(image[darkest_rows], axis=None)
    top = min(darkest[-_LEAST_PLATEAU:][0], ceiling)
    tops, bands = np.zeros((2, *image.shape), bool)
    result = Plateaus(image.copy(), tops, bands, floor, top)
    flat = np.zeros(image.shape, bool)
    inner = np.s_[_RIM:-_RIM, _RIM:-_RIM]
    flat[inner] = image[inner] >= top - SHOULDER * (top - floor)
    pixels = np.flatnonzero(flat)
    plateau = _plateaus(pixels, image.shape[1])
    size = np.bincount(plateau)[plateau]
    result.bands.flat[pixels[size > _MOST_PLATEAU * sigma**2]] = True
    fitting = (size >= _LEAST_PLATEAU) & (size <= _MOST_PLATEAU * sigma**2)
    if fitting.any():
        pixels = pixels[fitting]
        renumbered = np.unique_inverse(plateau[fitting]).inverse_indices
        dome, elongation = _inflate(image, pixels, renumbered)
        long = elongation > _MOST_ELONGATION
        result.bands.flat[pixels[long]] = result.tops.flat[pixels[~long]] = True
        result.restored.flat[pixels[~long]] = np.maximum(image.flat[pixels], dome)[~long]
    return result


def with_domes(image: np.ndarray, is_top: np.ndarray) -> np.ndarray:
    """A copy with such a dome over each piece of the mask `is_top`."""
    pixels = np.flatnonzero(np.pad(is_top[_RIM:-_RIM, _RIM:-_RIM], _RIM))
    restored = image.copy()
    if len(pixels):
        restored.flat[pixels], _ = _inflate(image, pixels, _plateaus(pixels, image.shape[1]))
    return restored


def _plateaus(pixels: np.ndarray, width: int) -> np.ndarray:
    """Number the connected pieces of the sorted `pixels`, none of which is on the image's edge."""
    if not len(pixels):
        return pixels
    run = np.cumsum(np.diff(pixels, prepend=pixels[0]) > 1)
    below = np.minimum(np.searchsorted(pixels, pixels + width), len(pixels) - 1)
    touch = pixels[below] == pixels + width
    return linked_groups(run[-1] + 1, np.array([run[touch], run[below[touch]]]))[run]


def _inflate(
    image: np.ndarray, pixels: np.ndarray, plateau: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Solve Poisson's equation over `pixels`, with the pressure that continues the rim's slope.

    Returns, for each pixel, the dome's height and its plateau's length over its width.
    """
    steps = np.array([-1, 1, -image.shape[1], image.shape[1]])
    beside = pixels[:, None] + steps
    place = np.minimum(np.searchsorted(pixels, beside), len(pixels) - 1)
    inside = pixels[place] == beside
    rim = np.where(inside, 0, image.flat[beside])
    inflow = np.where(inside, 0, np.maximum(rim - image.flat[beside + steps], 0)).sum(axis=1)
    own, neighbours = np.arange(len(pixels)), np.nonzero(inside)[0]
    entries = np.append(np.full(len(own), 4.0), np.full(len(neighbours), -1.0))
    laplacian = sparse.csc_array(
        (entries, (np.append(own, neighbours), np.append(own, place[inside])))
    )
    loads = np.column_stack([np.ones(len(pixels)), rim.sum(axis=1)])
    bulge, base = spsolve(laplacian, loads).T
    area = np.bincount(plateau)
    highest = np.zeros(plateau.max() + 1)
    np.maximum.at(highest, plateau, bulge)
    pressure = np.bincount(plateau, inflow) / area
    # Under unit pressure a strip of width w rises by w²/8.
    elongation = area / (8 * highest)
    return base + pressure[plateau] * bulge, elongation[plateau]
