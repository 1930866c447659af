"""The same work done with general libraries, for the benchmark to compare with."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import tifffile
from scipy import spatial, stats
from skimage import feature, filters, measure, registration, segmentation, transform
from skimage.morphology import footprint_rectangle, white_tophat

_FLOW_SIDE = 512


def densities(folder: Path) -> Iterator[tuple[str, np.ndarray]]:
    for path in sorted((folder / "ppx").glob("*.tif")):
        yield path.stem, 65_535 - tifffile.imread(path).astype(np.float32)


def sep_spots(folder: Path) -> pd.DataFrame:
    """Detection alone, by the astronomers' Source Extractor."""
    import sep

    found = []
    for name, density in densities(folder):
        sky = sep.Background(density, bw=48, bh=48)
        sep.set_extract_pixstack(density.size)
        objects = sep.extract(density - sky, 1.5, err=sky.globalrms, minarea=10, deblend_cont=1e-4)
        found.append(pd.DataFrame({"sample": name, "x": objects["x"], "y": objects["y"]}))
    return pd.concat(found, ignore_index=True)


def skimage_pipeline(folder: Path, sigma: float) -> dict[str, pd.DataFrame]:
    """Watershed, optical flow and mutual nearest neighbours, told the spots' SD.

    Returns frames like the views `sample_spots`, `spot_pairs` and `expression`.
    """
    gels = ((name, *_watershed(density, sigma)) for name, density in densities(folder))
    r_name, r, r_small = next(gels)
    spots, pairs = [r.assign(sample=r_name)], []
    rows = [spots[0].assign(rspot_id=r.index, normalized=r["quantity"])]
    r_points = r[["x", "y"]].to_numpy()
    for name, s, small in gels:
        spots.append(s.assign(sample=name))
        moved = r_points + _flow(r_small, small, r_points, s.attrs["side"])
        gap, partner = spatial.KDTree(s[["x", "y"]]).query(moved)
        returns = spatial.KDTree(moved).query(s[["x", "y"]].to_numpy()[partner])[1] == r.index
        kept = r.index[returns & (gap < 2 * sigma)]
        own = spots[-1].iloc[partner[kept]].set_index(kept)
        factor = np.median(own["quantity"] / r["quantity"][kept])
        rows.append(own.assign(rspot_id=kept, normalized=own["quantity"] / factor))
        pairs.append(own.assign(rsample=r_name, r_x=r["x"], r_y=r["y"], s_x=own["x"], s_y=own["y"]))
    frames = {"sample_spots": spots, "spot_pairs": pairs, "expression": rows}
    return {name: pd.concat(parts, ignore_index=True) for name, parts in frames.items()}


def welch(expression: pd.DataFrame) -> pd.DataFrame:
    """Treated against control, for Rspots with three values of each."""
    logs = np.log2(expression.pivot(index="rspot_id", columns="sample", values="normalized"))
    control, treated = logs.filter(like="control"), logs.filter(like="treated")
    usable = np.minimum(control.count(axis=1), treated.count(axis=1)) >= 3
    control, treated = control[usable], treated[usable]
    p_values = stats.ttest_ind(treated, control, axis=1, equal_var=False, nan_policy="omit").pvalue
    change = (treated.mean(axis=1) - control.mean(axis=1)).rename("log2_fold_change")
    return change.reset_index().assign(q_value=stats.false_discovery_control(p_values))


def _watershed(density: np.ndarray, sigma: float) -> tuple[pd.DataFrame, np.ndarray]:
    """The spots, and a small picture of them for the flow."""
    smooth = filters.gaussian(density, 0.7 * sigma)
    noise = np.median(np.abs(density - smooth)) / 0.6745
    square = footprint_rectangle((2 * round(7 * sigma) + 1,) * 2, decomposition="separable")
    height = white_tophat(smooth, square) - 0.4 * noise
    sharp = smooth - filters.gaussian(density, 1.4 * sigma)
    summits = feature.peak_local_max(sharp, min_distance=round(sigma), threshold_abs=0.6 * noise)
    seeds = np.zeros(density.shape, np.int32)
    seeds[tuple(summits.T)] = 1 + np.arange(len(summits))
    labels = segmentation.watershed(-height, seeds, mask=height > 0.8 * noise)
    regions = measure.regionprops_table(labels, height, ["label", "area", "intensity_mean"])
    y, x = summits[regions["label"] - 1].T
    spots = pd.DataFrame({"x": x, "y": y, "quantity": regions["area"] * regions["intensity_mean"]})
    spots = spots[regions["area"] > 4 * sigma**2].reset_index(drop=True)
    spots.attrs["side"] = len(density)
    small = transform.resize(np.log1p(np.maximum(height / noise, 0)), (_FLOW_SIDE,) * 2)
    return spots, small


def _flow(r_small: np.ndarray, s_small: np.ndarray, points: np.ndarray, side: int) -> np.ndarray:
    flow = registration.optical_flow_ilk(r_small, s_small, radius=15)
    columns, rows = (points * _FLOW_SIDE / side).astype(int).T
    return flow[::-1, rows, columns].T * side / _FLOW_SIDE
