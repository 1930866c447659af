"""Grouping hills that elute together and lie one neutron apart."""

import numpy as np

from o2pdb.kernels.jit import kernel
from o2pdb.lcms.traces import Hills

_NEUTRON = 1.00335  # 13C less 12C
_OTHER_ELEMENTS = 0.002  # Da by which 15N and 34S move an isotope peak
_DA_PER_HEAVY_ATOM = 1800.0  # a peptide's isotope peaks are near Poisson with the mean mass / this
_LEAST_PPM = 8.0
_REACH = 8  # isotopes on either side of the highest
_LEAST_LIKENESS = 0.6  # cosine of two elution profiles
_LEAST_FIT = 0.85  # cosine of the isotopes' areas and the expected ones


def group_isotopes(hills: Hills, ppm: float, max_charge: int) -> tuple[np.ndarray, np.ndarray]:
    """For each hill, its group's monoisotopic hill and its charge; 0 for one that stands alone."""
    shapes = np.stack([hills.first_scan, hills.length, hills.offset], axis=1).astype(np.int64)
    order = np.argsort(-hills.area, kind="stable")
    # A hill's m/z is a mean of many peaks, and so more exact than the tolerance for one.
    share = 1e-6 * max(ppm / 3, min(ppm, _LEAST_PPM))
    return _group(hills.mz, hills.area, shapes, hills.profile, order, share, max_charge)


@kernel
def _group(
    mz: np.ndarray,
    area: np.ndarray,
    shapes: np.ndarray,
    profile: np.ndarray,
    order: np.ndarray,
    share: float,
    max_charge: int,
) -> tuple[np.ndarray, np.ndarray]:
    leader, charges = np.full(len(mz), -1), np.zeros(len(mz), np.int64)
    chain, best = np.zeros(2 * _REACH + 1, np.int64), np.zeros(2 * _REACH + 1, np.int64)
    for seed in order:
        if leader[seed] >= 0:
            continue
        best[0], best_count, best_charge, best_score = seed, 1, 0, 0.0
        for charge in range(1, max_charge + 1):
            limit = share * mz[seed] + _OTHER_ELEMENTS / charge
            limit = min(limit, 0.25 / charge, 0.15)
            if charge > 3 and share * mz[seed] > 1 / charge**2:
                break  # the instrument cannot tell this spacing from the next
            chain[_REACH], low, high = seed, _REACH, _REACH
            for step in (-1, 1):
                for at in range(_REACH + step, _REACH + step * (_REACH + 1), step):
                    target = mz[chain[at - step]] + step * _NEUTRON / charge
                    chain[at] = _partner(mz, shapes, profile, leader, seed, target, limit)
                    if chain[at] < 0:
                        break
                    low, high = min(low, at), max(high, at)
            for first in range(low, min(_REACH + 1, high)):
                mean = mz[chain[first]] * charge / _DA_PER_HEAVY_ATOM
                count, fit = _fit(area, chain[first : high + 1], _REACH - first, mean)
                explained = 0.0
                for at in range(first, first + count):
                    explained += area[chain[at]]
                if count > 1 and fit > _LEAST_FIT and explained * fit**4 > best_score:
                    best_count, best_charge, best_score = count, charge, explained * fit**4
                    for at in range(count):
                        best[at] = chain[first + at]
        for at in range(best_count):
            leader[best[at]], charges[best[at]] = best[0], best_charge
    return leader, charges


@kernel
def _fit(area: np.ndarray, chain: np.ndarray, highest: int, mean: float) -> tuple[int, float]:
    """How many hills from the start of `chain` can be one ion's isotopes, and how well they fit."""
    expected, product, seen, wanted, count = 1.0, 0.0, 0.0, 0.0, len(chain)
    for at in range(len(chain) + 1):
        if highest < at < count and area[chain[at]] > 1.5 * area[chain[at - 1]] and at > mean + 1:
            count = at  # another ion begins here
        wanted += expected**2
        if at >= count:
            break
        product += expected * area[chain[at]]
        seen += area[chain[at]] ** 2
        expected *= mean / (at + 1)
    return count, product / np.sqrt(seen * wanted)


@kernel
def _partner(
    mz: np.ndarray,
    shapes: np.ndarray,
    profile: np.ndarray,
    leader: np.ndarray,
    seed: int,
    target: float,
    limit: float,
) -> int:
    """The free hill near `target` that elutes most like `seed`, or -1."""
    best, best_likeness = -1, _LEAST_LIKENESS
    start, length, offset = shapes[seed, 0], shapes[seed, 1], shapes[seed, 2]
    for other in range(np.searchsorted(mz, target - limit), np.searchsorted(mz, target + limit)):
        begin, size, place = shapes[other, 0], shapes[other, 1], shapes[other, 2]
        first, end = max(start, begin), min(start + length, begin + size)
        if leader[other] >= 0 or other == seed or end - first < 2:
            continue
        product = own = theirs = 0.0
        for scan in range(first, end):
            product += profile[offset + scan - start] * profile[place + scan - begin]
        for at in range(offset, offset + length):
            own += profile[at] ** 2
        for at in range(place, place + size):
            theirs += profile[at] ** 2
        likeness = product / np.sqrt(own * theirs)
        if likeness > best_likeness:
            best, best_likeness = other, likeness
    return best
