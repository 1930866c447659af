"""From MS1 peaks to hills: one ion's m/z followed over time, cut between its elution peaks."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import ndimage

from o2pdb.kernels.jit import inlined, kernel

_LEAST_PPM, _MOST_MZ = 8.0, 0.24  # bounds of the tolerance

# Estimating the tolerance.
_MOST_PROBED_SCANS = 300
_STRONG_ONE_IN = 8  # of a scan's peaks
_TOLERANCE_PER_GAP = 10  # faint peaks scatter several times as much as the strong ones

# Following a trace.
_MOST_MISSING = 2  # scans in a row
_CENTRING_PEAKS = 8  # its m/z is their mean; later peaks are faint, and would lead astray

# Smoothing traces, and cutting them into hills.
_WIDTH_TRACES = 200  # the strongest, which give the typical width
_LEAST_WIDTH, _MOST_WIDTH = 3.0, 24.0  # scans
_SIGMAS_PER_WIDTH = 4
_FILTER_REACH = 4  # sigmas, as in scipy
_VALLEY = 0.6  # of the lower summit
_APEX_ABOVE = 0.8  # of a hill's height; only what is above this weighs in its apex
_LEAST_WEIGHT = 1e-300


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


def tolerance_ppm(peaks: Peaks) -> float:
    """From how far the stronger peaks move between one scan and the next."""
    gaps = []
    for scan in range(0, len(peaks.seconds) - 1, 1 + len(peaks.seconds) // _MOST_PROBED_SCANS):
        first, middle, last = peaks.starts[scan : scan + 3]
        if first < middle < last - 1:
            strong_count = 1 + (middle - first) // _STRONG_ONE_IN
            strong = np.argsort(-peaks.intensity[first:middle])[:strong_count]
            own, then = peaks.mz[first:middle][strong], peaks.mz[middle:last]
            above = np.clip(np.searchsorted(then, own), 1, len(then) - 1)
            gap = np.minimum(np.abs(then[above] - own), np.abs(then[above - 1] - own))
            gaps.append(1e6 * (gap / own)[gap < _MOST_MZ])
    found = np.concatenate(gaps) if gaps else np.zeros(0)
    if not len(found):
        return _LEAST_PPM
    return max(_LEAST_PPM, _TOLERANCE_PER_GAP * float(np.median(found)))


def find_hills(peaks: Peaks, ppm: float, least_peaks: int) -> Hills:
    peaks = _merged(peaks, ppm)
    seeds = np.flatnonzero(_has_neighbour(peaks.starts, peaks.mz, ppm * 1e-6))
    order = seeds[np.argsort(-peaks.intensity[seeds], kind="stable")]
    members, ends, first_scans = _follow(peaks.starts, peaks.mz, order, ppm * 1e-6, least_peaks)
    is_peak = members >= 0
    profile = np.where(is_peak, peaks.intensity[members], 0).astype(float)
    if len(members):  # a scan without the peak lies between two that have it
        profile = np.interp(np.arange(len(members)), np.flatnonzero(is_peak), profile[is_peak])
    smooth = _smoothed(profile, ends, _typical_width(profile, ends) / _SIGMAS_PER_WIDTH)
    starts = _cut(smooth, ends)
    length = np.diff(starts, append=len(members))
    trace = np.repeat(np.arange(len(first_scans)), np.diff(ends))
    scan = first_scans[trace] + np.arange(len(members)) - ends[trace]
    seconds = peaks.seconds[scan]
    weight = profile * np.gradient(peaks.seconds)[scan]

    def total(values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(values, starts)

    def mean(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
        return total(values * weights) / np.maximum(total(weights), _LEAST_WEIGHT)

    height = np.maximum.reduceat(smooth, starts)
    cap = np.maximum(smooth - _APEX_ABOVE * np.repeat(height, length), 0)
    from_centre = seconds - np.repeat(mean(seconds, weight), length)
    mz = mean(peaks.mz[members], profile * is_peak)
    n_peaks = total(is_peak.astype(np.int64))
    kept = np.flatnonzero(n_peaks >= least_peaks)
    kept = kept[np.argsort(mz[kept], kind="stable")]
    return Hills(
        mz=mz[kept],
        first_scan=scan[starts][kept],
        length=length[kept],
        offset=starts[kept],
        n_peaks=n_peaks[kept],
        apex_seconds=mean(seconds, cap)[kept],
        sd_seconds=np.sqrt(mean(from_centre**2, weight))[kept],
        area=total(weight)[kept],
        height=height[kept],
        profile=smooth,
    )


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
    traces = [profile[start:end] for start, end in pairwise(ends[: _WIDTH_TRACES + 1])]
    widths = [np.count_nonzero(own > own.max() / 2) for own in traces]
    return float(np.clip(np.median(widths), _LEAST_WIDTH, _MOST_WIDTH)) if widths else _LEAST_WIDTH


def _smoothed(profile: np.ndarray, ends: np.ndarray, sigma: float) -> np.ndarray:
    """Each trace by itself, as if nothing were known beyond its ends."""
    gap = int(_FILTER_REACH * sigma + 1.5)  # its radius, rounded, and one more
    place = np.arange(len(profile)) + gap * np.repeat(np.arange(len(ends) - 1), np.diff(ends))
    spaced = np.zeros((2, len(profile) + gap * len(ends)))
    spaced[0, place], spaced[1, place] = profile, 1
    values, weights = ndimage.gaussian_filter1d(spaced, sigma, mode="constant")[:, place]
    return values / weights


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
    most_traces = len(mz) // least + 1
    ends = np.zeros(most_traces + 1, np.int64)
    first_scans = np.zeros(most_traces, np.int64)
    own = np.empty(n_scans, np.int32)  # the peak in each scan, of the trace that is growing
    count = 0
    for seed in order:
        if is_used[seed]:
            continue
        home = int(np.searchsorted(starts, seed, side="right")) - 1
        own[home], is_used[seed] = seed, True
        centre, found = mz[seed], 1
        first = last = home
        limit = min(share * centre, _MOST_MZ)
        for step in (-1, 1):
            scan, missing = home + step, 0
            while 0 <= scan < n_scans and missing <= _MOST_MISSING:
                start, end = starts[scan], starts[scan + 1]
                lightest = start + np.searchsorted(mz[start:end], centre - limit)
                best = _nearest_free(mz, is_used, lightest, end, centre, limit)
                own[scan] = best
                missing += 1
                if best >= 0:
                    is_used[best] = True
                    missing = 0
                    found += 1
                    first, last = min(first, scan), max(last, scan)
                    if found <= _CENTRING_PEAKS:
                        centre += (mz[best] - centre) / found
                scan += step
        if found >= least:
            for scan in range(first, last + 1):
                members[ends[count] + scan - first] = own[scan]
            first_scans[count] = first
            ends[count + 1] = ends[count] + last + 1 - first
            count += 1
    return members[: ends[count]].copy(), ends[: count + 1], first_scans[:count]


@inlined
def _nearest_free(
    mz: np.ndarray, is_used: np.ndarray, peak: int, end: int, centre: float, limit: float
) -> int:
    """The unused peak nearest `centre`, from `peak` on and at most `limit` above it, or -1."""
    best = -1
    while peak < end and mz[peak] <= centre + limit:
        if not is_used[peak] and (best < 0 or abs(mz[peak] - centre) < abs(mz[best] - centre)):
            best = int(peak)
        peak += 1
    return best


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
