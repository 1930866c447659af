"""The features that an SSF lists for each spot."""

import numpy as np

from o2pdb.imaging.boundary import trace
from o2pdb.kernels.arrays import Flags2, Labels2, Singles2
from o2pdb.kernels.jit import kernel

# The columns of `_tally`. A pixel's weight w is its density above the background.
_SUMS = ("area", "density", "background", "clipped", "w", "wx", "wy", "wxx", "wyy", "wxy")
_LEAST = ("min_density", "mer_x1", "mer_y1", "first_pixel")
_MOST = ("max_density", "mer_x2", "mer_y2")
_SUM_COUNT, _LEAST_COUNT, _MOST_COUNT = len(_SUMS), len(_LEAST), len(_MOST)


def measure_spots(
    density: np.ndarray, background: np.ndarray, labels: np.ndarray, is_clipped: np.ndarray
) -> dict[str, np.ndarray]:
    """Measure each labelled region. Returns columns of `spots`, with the label as core_nbr.

    Centroids and moments are weighted by the density above the background.
    """
    tallies = np.hstack(_tally(density, background, labels, int(labels.max()), is_clipped))
    kept = np.flatnonzero(tallies[:, _SUMS.index("w")] > 0)
    column = dict(zip([*_SUMS, *_LEAST, *_MOST], tallies[kept].T, strict=True))
    area, weight = column["area"], column["w"]
    x, y = column["wx"] / weight, column["wy"] / weight
    sx = np.sqrt(np.maximum(column["wxx"] / weight - x * x, 0))
    sy = np.sqrt(np.maximum(column["wyy"] / weight - y * y, 0))
    first_y, first_x = np.divmod(column["first_pixel"], labels.shape[1])
    starts = np.column_stack([first_x, first_y])
    return {
        "x": x,
        "y": y,
        "area": area,
        "density": column["density"],
        "density_prime": column["density"] - column["background"],
        "volume": np.sqrt(np.pi) * column["max_density"] * sx * sy,
        "background": column["background"],
        "min_density": column["min_density"],
        "max_density": column["max_density"],
        "mean_density": column["density"] / area,
        "mean_background": column["background"] / area,
        **{name: column[name].astype(int) for name in ("mer_x1", "mer_y1", "mer_x2", "mer_y2")},
        "sx": sx,
        "sy": sy,
        "sxy": column["wxy"] / weight - x * y,
        "core_nbr": kept,
        "saturated_share": column["clipped"] / area,
        "boundary": np.array(trace(labels, starts, int(area.sum())), object),
    }


@kernel
def _tally(
    density: Singles2,
    background: Singles2,
    labels: Labels2,
    count: int,
    is_clipped: Flags2,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    sums = np.zeros((count + 1, _SUM_COUNT))
    least = np.full((count + 1, _LEAST_COUNT), np.inf)
    most = np.full((count + 1, _MOST_COUNT), -np.inf)
    height, width = labels.shape
    for y in range(height):
        row, values, unders = labels[y], density[y], background[y]
        x = 0
        while x < width:
            label = row[np.uint64(x)]
            if label == 0:
                x += 1
                continue
            # One run of a label's pixels at a time.
            start = x
            total = under = clipped = w = wx = wxx = 0.0
            low, high = np.inf, -np.inf
            while x < width and row[np.uint64(x)] == label:
                value, beneath = np.float64(values[np.uint64(x)]), np.float64(unders[np.uint64(x)])
                above = max(value - beneath, 0.0)
                total += value
                under += beneath
                clipped += is_clipped[y, np.uint64(x)]
                w += above
                wx += above * x
                wxx += above * x * x
                low, high = min(low, value), max(high, value)
                x += 1
            terms = (float(x - start), total, under, clipped, w, wx, w * y, wxx, w * y * y, wx * y)
            for k in range(_SUM_COUNT):
                sums[label, k] += terms[k]
            firsts = (low, float(start), float(y), float(y * width + start))
            for k in range(_LEAST_COUNT):
                least[label, k] = min(least[label, k], firsts[k])
            lasts = (high, float(x - 1), float(y))
            for k in range(_MOST_COUNT):
                most[label, k] = max(most[label, k], lasts[k])
    return sums, least, most
