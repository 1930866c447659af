"""Simulated tables of spots × samples, whose changes are known."""

from collections.abc import Sequence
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


def simulate_study(
    animals: int,
    rspots: int,
    *,
    seed: int = 1,
    days: Sequence[int] = (0,),
    missing: float = 0.0,
    between_animals: float = 0.0,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The same for a study in which nothing changes.

    Each animal has a condition and a sex, and gives a specimen on each of the `days`. That is run
    on one to three gels, which differ half as much as specimens do. `between_animals` is the
    animals' SD, as a multiple of the specimens'.
    """
    rng = np.random.default_rng(seed)
    sheet = pd.DataFrame(
        {
            "sample": f"m{animal}d{day}{'abc'[gel]}",
            "condition": ("control", "treated")[animal % 2],
            "specimen": f"m{animal}d{day}",
            "animal": f"m{animal}",
            "sex": "fm"[animal // 2 % 2],
            "day": day,
            "dose": (0, 1, 3, 10)[animal // 2 % 4],
            "age": 20 + animal * 7 % 11,
            "run": f"week {rng.integers(3) + 1}",
        }
        for animal in range(animals)
        for day in days
        for gel in range(rng.integers(1, 4))
    )
    noise = sum(
        scale * rng.normal(size=(rspots, len(sheet)))[:, pd.factorize(sheet[column])[0]]
        for column, scale in (("animal", between_animals), ("specimen", 1), ("sample", 0.5))
    )
    sds = _PRIOR_SD * np.sqrt(_PRIOR_DF / rng.chisquare(_PRIOR_DF, (rspots, 1)))
    logs = rng.normal(17, 2, (rspots, 1)) + sds * noise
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
