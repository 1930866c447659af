"""The methods of the landmark stage.

A landmark frame has the columns r_x, r_y, s_x, s_y, r_spot_nbr, s_spot_nbr (null where it sits
on no spot), is_given and landmark_nbr.
"""

import numpy as np
import pandas as pd

from o2pdb.errors import SampleError, warn
from o2pdb.kernels.memory import remembered
from o2pdb.kernels.neighbours import nearest_one
from o2pdb.matching import spline
from o2pdb.matching.alignment import Alignment, align
from o2pdb.matching.cloud import Cloud, spacing
from o2pdb.matching.orientation import ORIENTATIONS
from o2pdb.matching.patterns import seed_matches, sparse_matches

_LEAST_SPOTS = 8  # that show a pattern
# How many of the strongest spots of the Rsample and of the sample to match, cheapest first.
# The uneven counts are for a scan that shows only a part of the other.
_ATTEMPTS = ((55, 55), (200, 200), (240, 70), (70, 240), (450, 450))
_QUICK_SPOTS = 500  # the first attempt aligns only this many of the strongest spots
_KNOTS = 80
_LEAST_EVIDENCE = 15.0  # unrelated lists score below 0
_CLEAR_EVIDENCE_PER_SPOT = 1.5
_LEAST_MATCHED = 0.15  # of the shorter list
_LEAST_MATCHES = 6
_SPARSER = 2  # times fewer spots, and the patterns of the two are no longer alike

# Aligning by a shift alone.
_SHORT = 25  # spots in a list, at most
_LEAST_TO_SHIFT = 3  # any two spots fit after some shift
_LEAST_COVERED = 0.75  # of the longer list

# Choosing landmarks among the matches.
_SURER_TENTHS = 9  # of the matches, which are eligible
_MATCHES_PER_LANDMARK = 3
_LEAST_CHOSEN = 6

# Given landmarks.
_LEAST_GIVEN = 3  # that align a sample by themselves
_LATCH_SDS = 2.5  # from a spot, in its own SDs
_CONTRADICTION_SDS = 4  # from where the found ones put it, in SDs of the typical spot
_CLEARANCE_SDS = 3  # kept free of found ones
# Around one that contradicts them, the wider of these is kept free.
_CLEARANCE_MISSES = 2
_CLEARANCE_SPACINGS = 1.5


def find_landmarks(
    r_spots: pd.DataFrame,
    s_spots: pd.DataFrame,
    given: pd.DataFrame,
    *,
    max_landmarks: int = 120,
    latch_distance: float | None = None,
) -> pd.DataFrame:
    """Return the given landmarks, and well-spread ones found from the pattern of the spots."""
    r, s = Cloud.of(r_spots), Cloud.of(s_spots)
    matches = search(r, s)
    if matches is None:
        if len(given) < _LEAST_GIVEN:
            raise SampleError(_why_not(r, s))
        warn("only the given landmarks align it, so check its overlay")
        return use_given(r_spots, s_spots, given, latch_distance=latch_distance)
    found = _choose(r_spots, s_spots, matches, max_landmarks)
    if given.empty:
        return _numbered(found)
    own = _latched(r_spots, s_spots, given, latch_distance)
    return _numbered(pd.concat([own, found[_yields_to(found, own, r.size)]]))


def use_given(
    r_spots: pd.DataFrame,
    s_spots: pd.DataFrame,
    given: pd.DataFrame,
    *,
    latch_distance: float | None = None,
) -> pd.DataFrame:
    """Return the given landmarks alone."""
    if given.empty:
        raise SampleError(
            "it has no given landmarks. Add some to landmarks.csv, or use the method 'auto'"
        )
    return _numbered(_latched(r_spots, s_spots, given, latch_distance))


def can_align(r_spots: pd.DataFrame, s_spots: pd.DataFrame) -> bool:
    """A quick try, which may miss an alignment that `find_landmarks` would find."""
    return search(Cloud.of(r_spots), Cloud.of(s_spots), attempts=1) is not None


@remembered
def search(r: Cloud, s: Cloud, attempts: int = len(_ATTEMPTS)) -> np.ndarray | None:
    """Return matched indices into `r` and `s`, surest first; None if chance could explain them."""
    if min(len(r), len(s)) < _LEAST_SPOTS:
        return _by_shift(r, s)
    best, best_evidence = None, _LEAST_EVIDENCE
    counts = dict.fromkeys((min(a, len(r)), min(b, len(s))) for a, b in _ATTEMPTS[:attempts])
    for tried, (r_count, s_count) in enumerate(counts):
        r_used, s_used = (each.strongest(len(each) if tried else _QUICK_SPOTS) for each in (r, s))
        r_part, s_part = r[r_used], s[s_used]
        shorter = min(len(r_used), len(s_used))
        r_seeds, s_seeds = seed_matches(r_part, s_part, r_count, s_count)
        if spline.spans_plane(s_part.points[s_seeds]):
            found = align(r_part, s_part, r_seeds, s_seeds, knots=_KNOTS)
            enough = len(found.r_matched) >= max(_LEAST_MATCHED * shorter, _LEAST_MATCHES)
            if enough and found.evidence > best_evidence:
                on_r, on_s = _surest_first(found).T
                best = np.column_stack([r_used[on_r], s_used[on_s]])
                best_evidence = found.evidence
        if best is not None and (tried or best_evidence > _CLEAR_EVIDENCE_PER_SPOT * shorter):
            break
    if best is None and attempts == len(_ATTEMPTS):
        best = _if_sparse(r, s)
    return _by_shift(r, s) if best is None else best


def _if_sparse(r: Cloud, s: Cloud) -> np.ndarray | None:
    if len(r) < len(s):
        return None if (turned := _if_sparse(s, r)) is None else turned[:, ::-1]
    if len(s) < _SHORT or len(r) < _SPARSER * len(s):
        return None
    r_seeds, s_seeds = sparse_matches(r, s)
    if not spline.spans_plane(s.points[s_seeds]):
        return None
    found = align(r, s, r_seeds, s_seeds, knots=_KNOTS)
    is_enough = len(found.r_matched) >= _LEAST_MATCHED * len(s)
    return _surest_first(found) if is_enough and found.evidence > _LEAST_EVIDENCE else None


def _surest_first(found: Alignment) -> np.ndarray:
    order = np.argsort(-found.odds[found.s_matched].max(axis=1), kind="stable")
    return np.column_stack([found.r_matched, found.s_matched])[order]


def _by_shift(r: Cloud, s: Cloud) -> np.ndarray | None:
    """For lists too short to have a pattern: a shift that lays nearly all spots on one another."""
    shorter, longer = sorted((len(r), len(s)))
    if shorter == 0 or longer > _SHORT:
        return None
    shifts = np.zeros((1, 2))
    if shorter >= _LEAST_TO_SHIFT:
        shifts = np.vstack([shifts, (r.points[:, None] - s.points).reshape(-1, 2)])
    gaps, partners = nearest_one(r.points, s.points + shifts[:, None])
    best = np.argmin(np.minimum(gaps, r.size).sum(axis=1))
    own = np.flatnonzero(gaps[best] < r.size)
    partners, first = np.unique(partners[best, own], return_index=True)
    enough = len(partners) >= max(_LEAST_COVERED * longer, min(shorter, _LEAST_TO_SHIFT))
    return np.column_stack([partners, own[first]]) if enough else None


def positions(landmarks: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Return the landmarks' points in the Rsample and in the sample."""
    r_x, r_y, s_x, s_y = (landmarks[name].to_numpy(float) for name in ("r_x", "r_y", "s_x", "s_y"))
    return np.column_stack([r_x, r_y]), np.column_stack([s_x, s_y])


def _why_not(r: Cloud, s: Cloud) -> str:
    if min(len(r), len(s)) < _LEAST_SPOTS:
        return (
            "it cannot be aligned: it or the Rsample has too few spots to show a pattern. "
            "Give three or more landmarks in landmarks.csv"
        )
    for orientation in list(ORIENTATIONS)[1:]:
        if search(r, s.turned(orientation), attempts=1) is not None:
            return (
                f"it lies {orientation} against the Rsample. Put '{orientation}' in a column "
                "'orientation' of samples.csv for this sample"
            )
    return (
        "it cannot be aligned: its spots match those of the Rsample no better than chance. Check "
        "that it belongs to this experiment, name another Rsample with --reference, or give three "
        "or more landmarks in landmarks.csv"
    )


def _choose(
    r_spots: pd.DataFrame, s_spots: pd.DataFrame, matches: np.ndarray, count: int
) -> pd.DataFrame:
    """Spread `count` landmarks over the surer matches."""
    matches = matches[: max(count, len(matches) * _SURER_TENTHS // 10)]
    columns = {
        f"{side}_{name}": spots[name].to_numpy()[rows]
        for side, spots, rows in zip("rs", (r_spots, s_spots), matches.T, strict=True)
        for name in ("x", "y", "spot_nbr")
    }
    points = np.column_stack([columns["r_x"], columns["r_y"]])
    supported = max(len(points) // _MATCHES_PER_LANDMARK, _LEAST_CHOSEN)
    chosen = spline.spread_out(points, min(count, supported))
    chosen = chosen[np.lexsort(points[chosen].T)]
    return pd.DataFrame(
        {name: values[chosen] for name, values in columns.items()} | {"is_given": False}
    )


def _latched(
    r_spots: pd.DataFrame, s_spots: pd.DataFrame, given: pd.DataFrame, limit: float | None
) -> pd.DataFrame:
    """Move each end of each given landmark onto the nearest spot, if one is near enough."""
    columns = {}
    for side, spots, points in zip("rs", (r_spots, s_spots), positions(given), strict=True):
        cloud = Cloud.of(spots)
        distance, spot = nearest_one(cloud.points, points)
        near = distance <= (_LATCH_SDS * cloud.sizes[spot] if limit is None else limit)
        by_distance = np.argsort(distance, kind="stable")
        is_spot_taken = pd.Index(spot[by_distance]).duplicated()
        near[by_distance[is_spot_taken]] = False
        columns[f"{side}_x"], columns[f"{side}_y"] = np.where(near, cloud.points[spot].T, points.T)
        numbers = pd.Series(spots["spot_nbr"].to_numpy()[spot], dtype="Int64")
        columns[f"{side}_spot_nbr"] = numbers.where(near)
    return pd.DataFrame(columns).assign(is_given=True)


def _yields_to(found: pd.DataFrame, given: pd.DataFrame, spot_size: float) -> np.ndarray:
    """Mask of the found landmarks that neither repeat nor contradict a given one."""
    r_found, s_found = positions(found)
    r_given, s_given = positions(given)
    expected = spline.Warp(s_found, r_found, spot_size)(s_given)
    miss = np.hypot(*(expected - r_given).T)
    contradicts = miss > _CONTRADICTION_SDS * spot_size
    if contradicts.any():
        warn(
            f"{contradicts.sum()} of its given landmarks contradict the pattern of the spots, "
            f"the worst by {miss.max():.0f} pixels. They take precedence, so check them"
        )
    if len(given) >= _LEAST_GIVEN and contradicts.all():
        return np.zeros(len(found), bool)
    wide = np.maximum(_CLEARANCE_MISSES * miss, _CLEARANCE_SPACINGS * spacing(r_found))
    clearance = np.where(contradicts, wide, _CLEARANCE_SDS * spot_size)
    gaps = [
        np.linalg.norm(ours[:, None] - theirs, axis=2)
        for ours, theirs in ((r_found, r_given), (s_found, s_given))
    ]
    return (np.minimum(*gaps) > clearance).all(axis=1)


def _numbered(landmarks: pd.DataFrame) -> pd.DataFrame:
    return landmarks.reset_index(drop=True).assign(landmark_nbr=np.arange(1, len(landmarks) + 1))
