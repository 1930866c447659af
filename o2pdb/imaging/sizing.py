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
    measures = {
        "area": spots["area"],
        "density": spots["density_prime"],
        "range": spots["max_density"] - spots["min_density"],
    }
    below = {name: value < limits.get(f"min_{name}", -np.inf) for name, value in measures.items()}
    above = {name: value > limits.get(f"max_{name}", np.inf) for name, value in measures.items()}
    sized = ~(below["area"] | above["area"] | below["range"] | above["range"])
    passed = ~(below["density"] | above["density"])
    accepted, omitted = spots[sized & passed], spots[sized & ~passed]
    total = accepted["density_prime"].sum()
    statistics = {
        "sized_spots": sized.sum(),
        "sized_density": spots["density"][sized].sum(),
        "sized_area": spots["area"][sized].sum(),
        "accepted_spots": len(accepted),
        "accepted_density_prime": total,
        "accepted_area": accepted["area"].sum(),
        "omitted_spots": len(omitted),
        "omitted_density_prime": omitted["density_prime"].sum(),
        "omitted_area": omitted["area"].sum(),
        "omitted_percent": 100 * (sized & below["density"]).sum() / max(len(accepted), 1),
        **{f"below_min_{name}": failed.sum() for name, failed in below.items()},
        **{f"above_max_{name}": failed.sum() for name, failed in above.items()},
    }
    numbered = accepted.reset_index(drop=True).assign(spot_nbr=np.arange(1, len(accepted) + 1))
    return numbered, {name: float(value) for name, value in statistics.items()}
