"""Seg2Dgel's size limits, and the statistics of what they let through."""

from collections.abc import Mapping

import numpy as np
import pandas as pd


def apply_limits(
    spots: pd.DataFrame, limits: Mapping[str, float]
) -> tuple[pd.DataFrame, dict[str, float]]:
    """Return the spots within `limits`, numbered from 1, and the SSF's epilogue.

    The limits are `min_` and `max_` of `area`, `density` (D′) and `range` (the highest density
    less the lowest). Area and range decide the "D spots"; of those, D′ accepts or omits.
    """
    area = spots["area"].to_numpy()
    density = spots["density"].to_numpy()
    prime = spots["density_prime"].to_numpy()
    density_range = spots["max_density"].to_numpy() - spots["min_density"].to_numpy()
    measures = {"area": area, "density": prime, "range": density_range}
    below = {name: value < limits.get(f"min_{name}", -np.inf) for name, value in measures.items()}
    above = {name: value > limits.get(f"max_{name}", np.inf) for name, value in measures.items()}
    sized = ~(below["area"] | above["area"] | below["range"] | above["range"])
    passed = ~(below["density"] | above["density"])
    accepted, omitted = sized & passed, sized & ~passed
    statistics = {
        "sized_spots": sized.sum(),
        "sized_density": density[sized].sum(),
        "sized_area": area[sized].sum(),
        "accepted_spots": accepted.sum(),
        "accepted_density_prime": prime[accepted].sum(),
        "accepted_area": area[accepted].sum(),
        "omitted_spots": omitted.sum(),
        "omitted_density_prime": prime[omitted].sum(),
        "omitted_area": area[omitted].sum(),
        "omitted_percent": 100 * (sized & below["density"]).sum() / max(accepted.sum(), 1),
        **{f"below_min_{name}": failed.sum() for name, failed in below.items()},
        **{f"above_max_{name}": failed.sum() for name, failed in above.items()},
    }
    numbered = spots[accepted].reset_index(drop=True)
    numbered["spot_nbr"] = np.arange(1, len(numbered) + 1)
    return numbered, {name: float(value) for name, value in statistics.items()}
