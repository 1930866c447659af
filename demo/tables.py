"""Simulated tables of spots × samples, whose changes are known."""

from pathlib import Path

import numpy as np
import pandas as pd

_PRIOR_DF, _PRIOR_SD = 6, 0.25  # of the spots' variances, in log2


def simulate_table(
    sizes: dict[str, int],
    rspots: int,
    *,
    seed: int = 1,
    changed: float = 0.0,
    missing: float = 0.0,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the quantities and the sample sheet, for conditions of the given sizes.

    The first share `changed` of the spots doubles or halves in the last condition, and the share
    `missing` of the cells is blank, at random. Samples differ in their loading.
    """
    rng = np.random.default_rng(seed)
    sheet = pd.DataFrame(
        [(f"{name}-{number + 1}", name) for name, size in sizes.items() for number in range(size)],
        columns=["sample", "condition"],
    )
    sds = _PRIOR_SD * np.sqrt(_PRIOR_DF / rng.chisquare(_PRIOR_DF, (rspots, 1)))
    logs = rng.normal(17, 2, (rspots, 1)) + rng.normal(0, 0.3, len(sheet))
    logs += sds * rng.normal(size=logs.shape)
    count = round(changed * rspots)
    logs[:count, sheet["condition"] == list(sizes)[-1]] += np.resize([1.0, -1.0], (count, 1))
    logs[rng.random(logs.shape) < missing] = np.nan
    index = pd.RangeIndex(1, rspots + 1, name="spot")
    return pd.DataFrame(np.exp2(logs).round(1), index, sheet["sample"].tolist()), sheet


def write_table(folder: Path, quantities: pd.DataFrame, sheet: pd.DataFrame) -> list[Path]:
    """Write the two files for `o2pdb import`."""
    folder.mkdir(parents=True, exist_ok=True)
    paths = [folder / "volumes.csv", folder / "samples.csv"]
    quantities.to_csv(paths[0])
    sheet.to_csv(paths[1], index=False)
    return paths
