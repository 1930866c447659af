"""The features that an SSF lists for each spot."""

import numpy as np

from o2pdb.imaging.boundary import trace
from o2pdb.jit import kernel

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
        "boundary": np.array(trace(labels, starts), object),
    }


@kernel
def _tally(
    density: np.ndarray, background: np.ndarray, labels: np.ndarray, count: int, ceiling: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    sums = np.zeros((count + 1, 10))
    least, most = np.full((count + 1, 4), np.inf), np.full((count + 1, 3), -np.inf)
    height, width = labels.shape
    for y in range(height):
        for x in range(width):
            i = labels[y, x]
            if i == 0:
                continue
            value, under = np.float64(density[y, x]), np.float64(background[y, x])
            w, clipped = max(value - under, 0.0), 1.0 if value >= ceiling else 0.0
            terms = (1.0, value, under, clipped, w, w * x, w * y, w * x * x, w * y * y, w * x * y)
            for k in range(10):
                sums[i, k] += terms[k]
            places = (value, float(x), float(y), float(y * width + x))
            for k in range(4):
                least[i, k] = min(least[i, k], places[k])
            for k in range(3):
                most[i, k] = max(most[i, k], places[k])
    return sums, least, most
