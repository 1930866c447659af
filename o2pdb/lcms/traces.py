"""From MS1 peaks to hills: one ion's m/z followed over time, cut between its elution peaks."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import ndimage

from o2pdb.kernels.jit import kernel

_MOST_MISSING = 2  # scans in a row
_LEAST_PPM, _MOST_MZ = 8.0, 0.24  # bounds of the tolerance
_VALLEY = 0.6  # of the lower summit


@dataclass(frozen=True)
class Peaks:
    """Centroids in the order of scan and m/z. Scan i is `starts[i]` to `starts[i + 1]`."""

    seconds: np.ndarray
    starts: np.ndarray
    mz: np.ndarray
    intensity: np.ndarray


@dataclass(frozen=True)
class Hills:
    """In the order of m/z. Hill i has `length[i]` values of `profile` from `offset[i]` on."""

    mz: np.ndarray
    first_scan: np.ndarray
    length: np.ndarray
    offset: np.ndarray
    n_peaks: np.ndarray
    apex_seconds: np.ndarray
    sd_seconds: np.ndarray
    area: np.ndarray  # intensity × seconds
    height: np.ndarray
    profile: np.ndarray


def centroids(mz: np.ndarray, intensity: np.ndarray, kind: str) -> tuple[np.ndarray, np.ndarray]:
    """One scan's peaks, sorted. A profile is reduced to its summits."""
    usable = (mz > 0) & np.isfinite(mz) & np.isfinite(intensity)
    order = np.flatnonzero(usable)[np.argsort(mz[usable], kind="stable")]
    mz, intensity = mz[order].astype(float), intensity[order].astype(np.float32)
    if kind == "profile" or (kind != "centroid" and _is_profile(mz, intensity)):
        mz, intensity = _summits(mz, intensity)
    return mz[intensity > 0], intensity[intensity > 0]


def _is_profile(mz: np.ndarray, intensity: np.ndarray) -> bool:
    """The highest points of a profile have high neighbours, close and evenly spaced."""
    top = np.argsort(intensity[1:-1])[-10:] + 1
    if len(top) < 5:
        return False
    left, right = mz[top] - mz[top - 1], mz[top + 1] - mz[top]
    is_even = (np.abs(left - right) < 0.2 * left) & (left < 0.15)
    is_high = np.minimum(intensity[top - 1], intensity[top + 1]) > 0.1 * intensity[top]
    return bool(np.mean(is_even & is_high) > 0.6)


def tolerance_ppm(peaks: Peaks) -> float:
    """From how far the stronger peaks move between one scan and the next."""
    gaps = []
    for scan in range(0, len(peaks.seconds) - 1, 1 + len(peaks.seconds) // 300):
        first, middle, last = peaks.starts[scan : scan + 3]
        if first < middle < last - 1:
            strong = np.argsort(-peaks.intensity[first:middle])[: 1 + (middle - first) // 8]
            own, then = peaks.mz[first:middle][strong], peaks.mz[middle:last]
            above = np.clip(np.searchsorted(then, own), 1, len(then) - 1)
            gap = np.minimum(np.abs(then[above] - own), np.abs(then[above - 1] - own))
            gaps.append(1e6 * (gap / own)[gap < _MOST_MZ])
    found = np.concatenate(gaps) if gaps else np.zeros(0)
    # Faint peaks scatter several times as much as these.
    return max(_LEAST_PPM, 10 * float(np.median(found))) if len(found) else _LEAST_PPM


def find_hills(peaks: Peaks, ppm: float, least_peaks: int) -> Hills:
    peaks = _merged(peaks, ppm)
    seeds = np.flatnonzero(_has_neighbour(peaks.starts, peaks.mz, ppm * 1e-6))
    order = seeds[np.argsort(-peaks.intensity[seeds], kind="stable")]
    members, ends, first_scans = _follow(peaks.starts, peaks.mz, order, ppm * 1e-6, least_peaks)
    is_peak = members >= 0
    profile = np.where(is_peak, peaks.intensity[members], 0).astype(float)
    if len(members):  # a scan without the peak lies between two that have it
        profile = np.interp(np.arange(len(members)), np.flatnonzero(is_peak), profile[is_peak])
    smooth = _smoothed(profile, ends, _typical_width(profile, ends) / 4)
    starts = _cut(smooth, ends)
    length = np.diff(starts, append=len(members))
    trace = np.repeat(np.arange(len(first_scans)), np.diff(ends))
    scan = first_scans[trace] + np.arange(len(members)) - ends[trace]
    seconds = peaks.seconds[scan]
    weight = profile * np.gradient(peaks.seconds)[scan]

    def total(values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(values, starts)

    def mean(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
        return total(values * weights) / np.maximum(total(weights), 1e-300)

    height = np.maximum.reduceat(smooth, starts)
    apex = mean(seconds, np.maximum(smooth - 0.8 * np.repeat(height, length), 0))
    spread = mean((seconds - np.repeat(mean(seconds, weight), length)) ** 2, weight)
    mz, n_peaks = mean(peaks.mz[members], profile * is_peak), total(is_peak.astype(np.int64))
    kept = np.flatnonzero(n_peaks >= least_peaks)
    kept = kept[np.argsort(mz[kept], kind="stable")]
    columns = (
        mz,
        scan[starts],
        length,
        starts,
        n_peaks,
        apex,
        np.sqrt(spread),
        total(weight),
        height,
    )
    return Hills(*[each[kept] for each in columns], profile=smooth)  # type: ignore[misc]


def _merged(peaks: Peaks, ppm: float) -> Peaks:
    """Join the halves of a split peak, which would each start a trace."""
    is_first = np.diff(peaks.mz, prepend=0) > np.minimum(1e-6 * ppm * peaks.mz, _MOST_MZ) / 2
    is_first[peaks.starts[peaks.starts < len(is_first)]] = True
    firsts = np.flatnonzero(is_first)
    total = np.add.reduceat(peaks.intensity, firsts, dtype=float)
    mz = np.add.reduceat(peaks.mz * peaks.intensity, firsts) / total
    return Peaks(peaks.seconds, np.searchsorted(firsts, peaks.starts), mz, total.astype(np.float32))


def _typical_width(profile: np.ndarray, ends: np.ndarray) -> float:
    """In scans, at half the height of the strongest traces, which come first."""
    traces = [profile[a:b] for a, b in pairwise(ends[:201])]
    widths = [np.count_nonzero(own > own.max() / 2) for own in traces]
    return float(np.clip(np.median(widths), 3, 24)) if widths else 3.0


def _smoothed(profile: np.ndarray, ends: np.ndarray, sigma: float) -> np.ndarray:
    """Each trace by itself, as if nothing were known beyond its ends."""
    gap = int(4 * sigma + 1.5)
    place = np.arange(len(profile)) + gap * np.repeat(np.arange(len(ends) - 1), np.diff(ends))
    spaced = np.zeros((2, len(profile) + gap * len(ends)))
    spaced[0, place], spaced[1, place] = profile, 1
    values, weights = ndimage.gaussian_filter1d(spaced, sigma, mode="constant")[:, place]
    return values / weights


@kernel
def _summits(mz: np.ndarray, intensity: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    centres, sums = np.zeros(len(mz)), np.zeros(len(mz), np.float32)
    count = 0
    for top in range(1, len(mz) - 1):
        if not (intensity[top - 1] < intensity[top] >= intensity[top + 1] and intensity[top] > 0):
            continue
        # Stretches of zeros may be left out of a file, so a wide step ends a peak.
        reach = 2.5 * min(mz[top] - mz[top - 1], mz[top + 1] - mz[top])
        low = high = top
        while low and 0 < intensity[low - 1] < intensity[low] and mz[low] - mz[low - 1] < reach:
            low -= 1
        while (
            high + 1 < len(mz)
            and 0 < intensity[high + 1] <= intensity[high]
            and mz[high + 1] - mz[high] < reach
        ):
            high += 1
        weights = np.maximum(intensity[low : high + 1] - 0.3 * intensity[top], 0.0)
        centres[count] = (weights * mz[low : high + 1]).sum() / weights.sum()
        sums[count] = intensity[low : high + 1].sum()
        count += 1
    return centres[:count], sums[:count]


@kernel
def _has_neighbour(starts: np.ndarray, mz: np.ndarray, share: float) -> np.ndarray:
    """Which peaks could start a trace. Most noise cannot, and one sweep is cheaper than a try."""
    found = np.zeros(len(mz), np.bool_)
    for scan in range(len(starts) - 1):
        for later in range(scan + 1, min(scan + 2 + _MOST_MISSING, len(starts) - 1)):
            one, other = starts[scan], starts[later]
            while one < starts[scan + 1] and other < starts[later + 1]:
                if abs(mz[one] - mz[other]) <= min(share * mz[one], _MOST_MZ):
                    found[one] = found[other] = True
                if mz[one] < mz[other]:
                    one += 1
                else:
                    other += 1
    return found


@kernel
def _follow(
    starts: np.ndarray, mz: np.ndarray, order: np.ndarray, share: float, least: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Grow a trace from each free peak, the highest first. Returns the peak (or -1) of each
    scan of each trace, where the traces begin and end in that, and their first scans.
    """
    n_scans = len(starts) - 1
    is_used = np.zeros(len(mz), np.bool_)
    members = np.empty((1 + _MOST_MISSING) * len(mz), np.int32)
    ends, first_scans = (
        np.zeros(len(mz) // least + 2, np.int64),
        np.zeros(len(mz) // least + 1, np.int64),
    )
    own, count = np.empty(n_scans, np.int32), 0
    for seed in order:
        if is_used[seed]:
            continue
        home = int(np.searchsorted(starts, seed, side="right")) - 1
        own[home], is_used[seed] = seed, True
        centre, found, first, last = mz[seed], 1, home, home
        limit = min(share * centre, _MOST_MZ)
        for step in (-1, 1):
            scan, missing = home + step, 0
            while 0 <= scan < n_scans and missing <= _MOST_MISSING:
                peak = starts[scan] + np.searchsorted(
                    mz[starts[scan] : starts[scan + 1]], centre - limit
                )
                best = -1
                while peak < starts[scan + 1] and mz[peak] <= centre + limit:
                    if not is_used[peak] and (
                        best < 0 or abs(mz[peak] - centre) < abs(mz[best] - centre)
                    ):
                        best = int(peak)
                    peak += 1
                own[scan], missing = best, missing + 1
                if best >= 0:
                    is_used[best], missing, found = True, 0, found + 1
                    first, last = min(first, scan), max(last, scan)
                    if found <= 8:  # later peaks are faint, and would lead astray
                        centre += (mz[best] - centre) / found
                scan += step
        if found >= least:
            for scan in range(first, last + 1):
                members[ends[count] + scan - first] = own[scan]
            first_scans[count], ends[count + 1] = first, ends[count] + last + 1 - first
            count += 1
    return members[: ends[count]].copy(), ends[: count + 1], first_scans[:count]


@kernel
def _cut(smooth: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Where hills begin: with each trace, and in each valley that is deep from both sides."""
    begins = np.zeros(len(smooth), np.bool_)
    for trace in range(len(ends) - 1):
        summit = valley = ends[trace]
        begins[summit] = True
        for at in range(ends[trace], ends[trace + 1]):
            if smooth[valley] < _VALLEY * min(smooth[summit], smooth[at]):
                begins[valley] = True
                summit = valley = at
            elif smooth[at] > smooth[summit]:
                summit = valley = at
            elif smooth[at] < smooth[valley]:
                valley = at
    return np.flatnonzero(begins)
