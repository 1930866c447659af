"""The axes of a gel: pH along its top, and kDa down the side that has the ladder."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from o2pdb.matching.spline import Warp, spans_plane
from o2pdb.store.calibration import calibration_at
from o2pdb.store.database import Database

_ROUND_KDA = (1, 2, 3, 5, 7, 10, 15, 20, 25, 30, 40, 50, 70, 100, 150, 200, 300, 500)
_LEAST_BANDS = 3  # that make an axis by themselves
_STEPS = 200
_BEYOND = 0.04  # how far past the spots and marks a tick may lie, as a share of their span
_LEAST_GAP = {"x": 17, "y": 8}  # between ticks, in points
_MOST_PAIRS = 300


def draw_scales(db: Database, axes: Axes, sample_id: int, places: pd.DataFrame) -> str | None:
    """`places` has x and y on this sample, and r_x and r_y. Returns the side of the weights."""
    marks = db.frame(
        "select pi, mw_kda, x, y from carried_marks join samples on sample = name "
        "where sample_id = $1 and why_unused is null and scale_nbr in "
        "(0, (select min(scale_nbr) from scale_marks where sample_id = $1 and pi is null))",
        sample_id,
    )
    bands = marks.dropna(subset="mw_kda").sort_values("y")
    across, down = (_along(pd.Series([*places[axis], *marks[axis]])) for axis in "xy")
    is_mirrored = bool(axes.xaxis_inverted())
    beside = np.full(_STEPS, bands["x"].mean() if len(bands) else across[-is_mirrored])
    top = np.column_stack([across, np.full(_STEPS, places["y"].median())])
    found = calibration_on(db, np.vstack([top, np.column_stack([beside, down])]), places)
    pi, kda = found["pi"][:_STEPS].to_numpy(float), found["mw_kda"][_STEPS:].to_numpy(float)

    if np.isfinite(pi).sum() > 1:
        ticks = ph_ticks(pi)
        _set_ticks(axes, "x", across, pi, ticks, ticks)
        axes.tick_params(top=True, labeltop=True, bottom=False, labelbottom=False)
        axes.xaxis.set_label_position("top")
        axes.set_xlabel("pH" if db.value("select count(*) from strip_marks") else "pI", labelpad=3)
    if np.isfinite(kda).sum() < 2:
        return None
    if len(bands) >= _LEAST_BANDS:  # they are in the picture, so the ticks must meet them
        down, kda = bands["y"].to_numpy(float), bands["mw_kda"].to_numpy(float)
        weights = np.sort(kda)
    else:
        weights = weight_ticks(db)
    _set_ticks(axes, "y", down, np.log(kda), np.log(weights), weights)
    side = "right" if (beside.mean() > across.mean()) != is_mirrored else "left"
    axes.yaxis.set_ticks_position(side)  # type: ignore[arg-type]
    axes.yaxis.set_label_position(side)  # type: ignore[arg-type]
    axes.set_ylabel("kDa", labelpad=2)
    return side


def calibration_on(db: Database, points: np.ndarray, places: pd.DataFrame) -> pd.DataFrame:
    """pi and mw_kda at points of the sample whose spots lie at `places`."""
    pairs = places.dropna(subset=["r_x", "r_y"])[:: 1 + len(places) // _MOST_PAIRS]
    own, there = pairs[["x", "y"]].to_numpy(float), pairs[["r_x", "r_y"]].to_numpy(float)
    if not np.allclose(own, there, atol=1) and spans_plane(own):
        points = Warp(own, there, float(np.ptp(own, axis=0).max()) / _STEPS)(points)
    return calibration_at(db, points)


def ph_ticks(values: np.ndarray) -> np.ndarray:
    if not len(known := values[np.isfinite(values)]):
        return known
    return np.asarray(MaxNLocator(10, steps=[1, 2, 5, 10]).tick_values(known.min(), known.max()))


def weight_ticks(db: Database) -> np.ndarray:
    ladder = db.rows("select mw_kda from calibration_places where is_band order by 1")
    return np.ravel(ladder if len(ladder) >= _LEAST_BANDS else _ROUND_KDA)


def _along(known: pd.Series) -> np.ndarray:
    beyond = _BEYOND * (known.max() - known.min())
    return np.linspace(known.min() - beyond, known.max() + beyond, _STEPS)


def _set_ticks(
    axes: Axes,
    axis: str,
    places: np.ndarray,
    values: np.ndarray,
    wanted: np.ndarray,
    labels: np.ndarray,
) -> None:
    known = np.flatnonzero(np.isfinite(values))
    known = known[np.argsort(values[known])]
    at = np.interp(wanted, values[known], places[known], left=np.nan, right=np.nan)
    own = axes.xaxis if axis == "x" else axes.yaxis
    low, high = sorted(own.get_view_interval())
    points = 72 / axes.figure.dpi * (axes.bbox.width if axis == "x" else axes.bbox.height)
    kept: dict[float, str] = {}
    for place, label in zip(at, labels, strict=True):
        gaps = (abs(place - other) * points / (high - low) for other in kept)
        if low <= place <= high and all(gap >= _LEAST_GAP[axis] for gap in gaps):
            kept[place] = f"{label:g}"
    own.set_ticks(list(kept), list(kept.values()))
