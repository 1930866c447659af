"""Writing a simulated experiment as the project folder that a lab would have."""

from pathlib import Path

import numpy as np
import pandas as pd
import tifffile

from o2pdb.demo.simulator import GelWarp, draw_proteome, load_sample, run_gel, scan
from o2pdb.errors import O2pdbError

_TRUTH = "simulated-truth.csv"


def write_experiment(
    folder: Path,
    *,
    seed: int = 1,
    gels: int = 8,
    size: int = 900,
    proteins: int = 900,
    distortion: float = 1.0,
) -> pd.DataFrame:
    """Write ppx/*.tif and samples.csv, half control and half treated.

    Returns the truth: one row per sample and protein.
    """
    proteome = draw_proteome(np.random.default_rng(seed), proteins, size)
    (folder / "ppx").mkdir(parents=True, exist_ok=True)
    samples = []
    for number in range(gels):
        rng = np.random.default_rng([seed, number, 1])
        condition = ("control", "treated")[number % 2]
        name = f"{condition}-{number // 2 + 1}"
        gel = run_gel(rng, proteome, GelWarp.draw(rng, size, distortion))
        spots = load_sample(rng, gel, condition == "treated")
        tifffile.imwrite(
            folder / "ppx" / f"{name}.tif",
            scan(rng, spots, size),
            resolution=(size / 18, size / 18),  # an 18 cm gel
            resolutionunit="CENTIMETER",
            description="Simulated by o2pdb",
            metadata=None,
        )
        samples.append(spots.reset_index().assign(sample=name, condition=condition))
    truth = pd.concat(samples, ignore_index=True)
    sheet = truth[["sample", "condition"]].drop_duplicates().assign(study="simulated")
    sheet.to_csv(folder / "samples.csv", index=False, lineterminator="\n")
    return truth


def write_demo(folder: Path) -> None:
    """Write the demo into a folder that is new, empty or the demo already."""
    if folder.exists() and not (folder / _TRUTH).exists() and any(folder.iterdir()):
        raise O2pdbError(f"{folder} is not empty. Name a new folder for the demo.")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / _TRUTH).touch()  # first, so that an interrupted demo can be run again
    write_experiment(folder).to_csv(folder / _TRUTH, index=False, float_format="%.6g")
