"""The features that an SSF lists for each spot."""

import numpy as np

from o2pdb.imaging.boundary import trace
from o2pdb.kernels.jit import kernel

_SUMS = ("area", "density", "background", "clipped", "w", "wx", "wy", "wxx", "wyy", "wxy")
_LEAST = ("min_density", "mer_x1", "mer_y1", "first_pixel")
_MOST = ("max_density", "mer_x2", "mer_y2")


def measure_spots(
    density: np.ndarray, background: np.ndarray, labels: np.ndarray, ceiling: float
) -> dict[str, np.ndarray]:
    """Measure each labelled region. Returns columns of `spots`, with the label as core_nbr.

    Centroids and moments are weighted by the density above the background.
    """
    tallies = np.hstack(_tally(density, background, labels, labels.max(), ceiling))
    kept = np.flatnonzero(tallies[:, _SUMS.index("w")] > 0)
    column = dict(zip([*_SUMS, *_LEAST, *_MOST], tallies[kept].T, strict=True))
    area, weight = column["area"], column["w"]
    x, y = column["wx"] / weight, column["wy"] / weight
    sx = np.sqrt(np.maximum(column["wxx"] / weight - x * x, 0))
    sy = np.sqrt(np.maximum(column["wyy"] / weight - y * y, 0))
    starts = np.column_stack(np.divmod(column["first_pixel"], labels.shape[1])[::-1])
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
    density: np.ndarray, background: np.ndarray, labels: np.ndarray, count: int, ceiling: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    sums = np.zeros((count + 1, 10))
    least, most = np.full((count + 1, 4), np.inf), np.full((count + 1, 3), -np.inf)
    height, width = labels.shape
    for y in range(height):
        row, values, unders, x = labels[y], density[y], background[y], 0
        while x < width:
            i, start = row[np.uint64(x)], x
            if i == 0:
                x += 1
                continue
            # One run of a label's pixels at a time.
            total = under = clipped = w = wx = wxx = 0.0
            low, high = np.inf, -np.inf
            while x < width and row[np.uint64(x)] == i:
                value, beneath = np.float64(values[np.uint64(x)]), np.float64(unders[np.uint64(x)])
                above = max(value - beneath, 0.0)
                total, under, clipped = total + value, under + beneath, clipped + (value >= ceiling)
                w, wx, wxx = w + above, wx + above * x, wxx + above * x * x
                low, high, x = min(low, value), max(high, value), x + 1
            terms = (float(x - start), total, under, clipped, w, wx, w * y, wxx, w * y * y, wx * y)
            for k in range(10):
                sums[i, k] += terms[k]
            firsts = (low, float(start), float(y), float(y * width + start))
            for k in range(4):
                least[i, k] = min(least[i, k], firsts[k])
            lasts = (high, float(x - 1), float(y))
            for k in range(3):
                most[i, k] = max(most[i, k], lasts[k])
    return sums, least, most
