"""Grouping hills that elute together and lie one neutron apart."""

import numpy as np

from o2pdb.kernels.jit import inlined, kernel
from o2pdb.lcms.traces import Hills

_NEUTRON = 1.00335  # 13C less 12C
_OTHER_ELEMENTS = 0.002  # Da by which 15N and 34S move an isotope peak
_DA_PER_HEAVY_ATOM = 1800.0  # a peptide's isotope peaks are near Poisson with the mean mass / this
_REACH = 8  # isotopes on either side of the highest

# How far an isotope may lie from its place. A hill's m/z is a mean of many peaks, and so more
# exact than the tolerance for one.
_HILL_PRECISION = 3  # times that of a peak
_LEAST_PPM = 8.0
_MOST_SPACING_SHARE = 0.25
_MOST_MZ = 0.15
_ALWAYS_TRIED_CHARGE = 3  # higher ones only if the instrument resolves them

_LEAST_SHARED_SCANS = 2
_LEAST_LIKENESS = 0.6  # cosine of two elution profiles
_LEAST_FIT = 0.85  # cosine of the isotopes' areas and the expected ones
_FIT_POWER = 4  # groups compete by their area times their fit to this power
_RISE_OF_NEXT_ION = 1.5  # from one isotope's area to the next, where they should fall

_FIRST_SCAN, _LENGTH, _OFFSET = range(3)  # the columns of `shapes`


def group_isotopes(hills: Hills, ppm: float, max_charge: int) -> tuple[np.ndarray, np.ndarray]:
    """For each hill, its group's monoisotopic hill and its charge; 0 for one that stands alone."""
    shapes = np.stack([hills.first_scan, hills.length, hills.offset], axis=1).astype(np.int64)
    order = np.argsort(-hills.area, kind="stable")
    share = 1e-6 * max(ppm / _HILL_PRECISION, min(ppm, _LEAST_PPM))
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
        best[0], best_count = seed, 1
        best_charge, best_score = 0, 0.0
        for charge in range(1, max_charge + 1):
            limit = share * mz[seed] + _OTHER_ELEMENTS / charge
            limit = min(limit, _MOST_SPACING_SHARE / charge, _MOST_MZ)
            if charge > _ALWAYS_TRIED_CHARGE and share * mz[seed] > 1 / charge**2:
                break  # the instrument cannot tell this spacing from the next
            chain[_REACH] = seed
            low = high = _REACH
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
                score = explained * fit**_FIT_POWER
                if count > 1 and fit > _LEAST_FIT and score > best_score:
                    best_count, best_charge, best_score = count, charge, score
                    for at in range(count):
                        best[at] = chain[first + at]
        for at in range(best_count):
            leader[best[at]], charges[best[at]] = best[0], best_charge
    return leader, charges


@kernel
def _fit(area: np.ndarray, chain: np.ndarray, highest: int, mean: float) -> tuple[int, float]:
    """How many hills from the start of `chain` can be one ion's isotopes, and how well they fit."""
    count = len(chain)
    expected = 1.0  # the Poisson term of each isotope in turn
    product = seen = wanted = 0.0  # the three sums of a cosine
    for at in range(len(chain) + 1):
        should_fall = highest < at < count and at > mean + 1
        if should_fall and area[chain[at]] > _RISE_OF_NEXT_ION * area[chain[at - 1]]:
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
    start, length, offset = _extent(shapes, seed)
    for other in range(np.searchsorted(mz, target - limit), np.searchsorted(mz, target + limit)):
        other_start, other_length, other_offset = _extent(shapes, other)
        first, end = max(start, other_start), min(start + length, other_start + other_length)
        if leader[other] >= 0 or other == seed or end - first < _LEAST_SHARED_SCANS:
            continue
        product = own = theirs = 0.0
        for scan in range(first, end):
            product += profile[offset + scan - start] * profile[other_offset + scan - other_start]
        for at in range(offset, offset + length):
            own += profile[at] ** 2
        for at in range(other_offset, other_offset + other_length):
            theirs += profile[at] ** 2
        likeness = product / np.sqrt(own * theirs)
        if likeness > best_likeness:
            best, best_likeness = other, likeness
    return best


@inlined
def _extent(shapes: np.ndarray, hill: int) -> tuple[int, int, int]:
    return shapes[hill, _FIRST_SCAN], shapes[hill, _LENGTH], shapes[hill, _OFFSET]
