"""How two LC-MS runs lie on each other: a curve in time, and an offset in m/z."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
import pandas as pd

from o2pdb.errors import SampleError, collect_warnings, warn
from o2pdb.kernels.spread import MAD_TO_SD

_LEAST_SD_PPM, _LEAST_SD_SECONDS = 1.0, 1.5

# Finding landmarks.
_STRONGEST = 3000  # features of each run
_LADDER_PPM = (5, 15, 50, 150, 500)  # tolerances that are tried
_DOMINANT_SHARE = 0.6  # of the D′ of all the candidates for one feature
_LEAST_LEVEL = 1e-30  # so that a lone candidate without D′ dominates too
_CHANCE_MARGIN = 0.9  # by which a chain must exceed chance, in the spread of that
# In SDs. A chain hugs its own line, so the first pass is wide, lest the scatter be underrated.
_PASS_WIDTHS = (10, 5, 5)
_LEAST_LANDMARKS = 3

# Aligning by one shift.
_SHIFT_RUNG = 1  # of the ladder
_SHIFT_SECONDS = 20  # from the median shift
_LEAST_AGREEING = 0.6  # of the pairs

# The running fit.
_LEAST_FOR_MEDIAN, _LEAST_FOR_LINES = 4, 8  # points
_WINDOWS_PER_RUN = 12
_LEAST_WINDOW, _MOST_WINDOW = 11, 61  # points
_LEAST_SLOPE, _MOST_SLOPE = -0.5, 1  # seconds of drift per second
_LEAST_RUN_SECONDS = 1e-9


@dataclass(frozen=True)
class Alignment:
    """The sample's time and m/z less the Rsample's, and the scatter that is left."""

    r_seconds: np.ndarray
    s_seconds: np.ndarray  # both rising
    offset_ppm: float
    sd_seconds: float
    sd_ppm: float

    @classmethod
    def through(cls, marks: pd.DataFrame) -> "Alignment":
        """From corresponding positions r_x, r_y, s_x and s_y, of which a few may be wrong."""
        ordered = marks.sort_values("r_x")
        r_x, r_y, s_x, s_y = ordered[["r_x", "r_y", "s_x", "s_y"]].to_numpy(float).T
        drift = s_x - r_x
        fitted, left_out = _running_fit(r_x, drift)
        ppm = 1e6 * (s_y / r_y - 1)
        offset_ppm = np.median(ppm)
        return cls(
            r_seconds=r_x,
            s_seconds=np.maximum.accumulate(r_x + fitted),
            offset_ppm=float(offset_ppm),
            sd_seconds=max(_LEAST_SD_SECONDS, _robust_sd(drift - left_out)),
            sd_ppm=max(_LEAST_SD_PPM, _robust_sd(ppm - offset_ppm)),
        )

    def to_rsample(self, spots: pd.DataFrame) -> pd.DataFrame:
        x = spots["x"] - np.interp(spots["x"], self.s_seconds, self.s_seconds - self.r_seconds)
        return spots.assign(x=x, y=spots["y"] / (1 + 1e-6 * self.offset_ppm))

    def to_sample(self, spots: pd.DataFrame) -> pd.DataFrame:
        x = spots["x"] + np.interp(spots["x"], self.r_seconds, self.s_seconds - self.r_seconds)
        return spots.assign(x=x, y=spots["y"] * (1 + 1e-6 * self.offset_ppm))


def near_in_mass(r: pd.DataFrame, s: pd.DataFrame, ppm: float) -> tuple[np.ndarray, np.ndarray]:
    """Row positions of all pairs within `ppm` whose charges are equal, or not both known."""
    order = np.argsort(s["y"].to_numpy(), kind="stable")
    masses, own = s["y"].to_numpy()[order], r["y"].to_numpy()
    low, high = (np.searchsorted(masses, own * (1 + side * 1e-6 * ppm)) for side in (-1, 1))
    counts = np.maximum(high - low, 0)
    i = np.repeat(np.arange(len(own)), counts)
    first_pair = np.cumsum(counts) - counts
    j = order[np.arange(len(i)) + np.repeat(low - first_pair, counts)]
    r_charge, s_charge = (each["charge"].to_numpy(float, na_value=np.nan) for each in (r, s))
    agree = ~(np.abs(r_charge[i] - s_charge[j]) > 0)
    return i[agree], j[agree]


def find_landmarks(
    r_spots: pd.DataFrame, s_spots: pd.DataFrame, given: pd.DataFrame, *, max_landmarks: int = 500
) -> pd.DataFrame:
    """Strong features that agree in m/z and charge, and elute in the same order in both runs."""
    r, s = (each.nlargest(_STRONGEST, "density_prime") for each in (r_spots, s_spots))
    ladder = [_unrivalled(r, s, ppm) for ppm in _LADDER_PPM]
    chains = [_longest_chain(each) for each in ladder]
    excess = [
        _beyond_chance(len(chain), len(pairs)) for chain, pairs in zip(chains, ladder, strict=True)
    ]
    best = int(np.argmax(excess))
    if excess[best] > 0:
        candidates, marks = ladder[best], chains[best]
    elif len(given) >= _LEAST_LANDMARKS:
        warn("only the given landmarks align it")
        return given.assign(is_given=True, landmark_nbr=np.arange(1, len(given) + 1))
    else:
        candidates = marks = _one_shift(ladder[_SHIFT_RUNG])
    for width in _PASS_WIDTHS:
        is_near = _near_fit(candidates, Alignment.through(marks), width)
        marks = candidates[is_near] if is_near.sum() >= _LEAST_LANDMARKS else marks
    evenly_spaced = np.unique(np.linspace(0, len(marks) - 1, max_landmarks).astype(int))
    marks = marks.iloc[evenly_spaced]
    parts = [given.assign(is_given=True), marks.assign(is_given=False)]
    marks = pd.concat([each for each in parts if len(each)], ignore_index=True)
    return marks.assign(landmark_nbr=marks.index + 1)


def can_align(r_spots: pd.DataFrame, s_spots: pd.DataFrame) -> bool:
    try:
        with collect_warnings():
            return len(find_landmarks(r_spots, s_spots, pd.DataFrame())) > 0
    except SampleError:
        return False


def _robust_sd(misses: np.ndarray) -> float:
    return MAD_TO_SD * float(np.median(np.abs(misses)))


def _beyond_chance(length: int, count: int) -> float:
    """By chance, a chain through n points is about 2 √n long, give or take n^(1/6)."""
    return length - 2 * count**0.5 - _CHANCE_MARGIN * count ** (1 / 6)


def _near_fit(pairs: pd.DataFrame, fit: Alignment, width: float) -> pd.Series:
    """Which pairs lie within `width` SDs of the fit, in both time and m/z."""
    placed = fit.to_sample(pd.DataFrame({"x": pairs["r_x"], "y": pairs["r_y"]}))
    seconds = (pairs["s_x"] - placed["x"]).abs()
    ppm = 1e6 * (pairs["s_y"] / placed["y"] - 1).abs()
    return (seconds <= width * fit.sd_seconds) & (ppm <= width * fit.sd_ppm)


def _unrivalled(r: pd.DataFrame, s: pd.DataFrame, ppm: float) -> pd.DataFrame:
    """Of the spots within `ppm` of each other, those that are by far the strongest on each side."""
    i, j = near_in_mass(r, s, ppm)
    is_best = np.ones(len(i), bool)
    for own, spots, other in ((i, s, j), (j, r, i)):
        quantity = np.nan_to_num(spots["density_prime"].to_numpy(float)[other])
        level = np.maximum(quantity, _LEAST_LEVEL)
        is_best &= level > _DOMINANT_SHARE * np.bincount(own, level)[own]
    sides = [
        spots.iloc[rows[is_best]][["spot_nbr", "x", "y"]].add_prefix(side).reset_index(drop=True)
        for side, spots, rows in (("r_", r, i), ("s_", s, j))
    ]
    return pd.concat(sides, axis=1).sort_values(["r_x", "s_x"], ascending=[True, False])


def _longest_chain(pairs: pd.DataFrame) -> pd.DataFrame:
    """The most pairs, sorted by r_x, whose s_x rises too."""
    times = pairs["s_x"].tolist()
    tails = [-1]  # for each length, the last row of the chain that ends earliest
    before = []  # for each row, the one before it in its chain
    for row, time in enumerate(times):
        length = bisect_left(tails, time, lo=1, key=times.__getitem__)
        before.append(tails[length - 1])
        tails[length : length + 1] = [row]
    rows = [tails[-1]]
    while rows[-1] >= 0:
        rows.append(before[rows[-1]])
    return pairs.iloc[rows[-2::-1] if len(rows) > 1 else []]


def _one_shift(pairs: pd.DataFrame) -> pd.DataFrame:
    """In a short stretch the order of elution says little, but exact masses with one shift do."""
    drift = pairs["s_x"] - pairs["r_x"]
    agreeing = pairs[(drift - drift.median()).abs() < _SHIFT_SECONDS] if len(pairs) else pairs
    if len(agreeing) < max(_LEAST_LANDMARKS, _LEAST_AGREEING * len(pairs)):
        raise SampleError(
            "too few of its features agree with the Rsample's in m/z, charge and order of "
            "elution. Check that the runs belong together, or give landmarks in landmarks.csv"
        )
    warn(f"only {len(agreeing)} features align it, so check its pairs")
    return agreeing


def _running_fit(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A robust line through each point's neighbours: with the point itself, and without."""
    count = len(x)
    if count < _LEAST_FOR_LINES:
        constant = np.full(count, np.median(y))
        return (y if count < _LEAST_FOR_MEDIAN else constant), constant
    size = min(count, int(np.clip(count // _WINDOWS_PER_RUN, _LEAST_WINDOW, _MOST_WINDOW)))
    half = size // 2
    first_rows = np.clip(np.arange(count) - half, 0, count - size)
    rows = first_rows[:, None] + np.arange(size)
    xs, ys = x[rows] - x[:, None], y[rows]
    rise, run = ys[:, half:] - ys[:, :-half], xs[:, half:] - xs[:, :-half]
    slopes = rise / np.maximum(run, _LEAST_RUN_SECONDS)
    slope = np.clip(np.median(slopes, axis=1), _LEAST_SLOPE, _MOST_SLOPE)
    levels = ys - slope[:, None] * xs
    others = levels[rows != np.arange(count)[:, None]].reshape(count, size - 1)
    return np.median(levels, axis=1), np.median(others, axis=1)
