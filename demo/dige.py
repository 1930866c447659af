"""A simulated DIGE experiment with a dye swap and a pooled internal standard."""

from pathlib import Path

import numpy as np
import pandas as pd
import tifffile

from o2pdb.demo.simulator import GelWarp, draw_proteome, load_sample, run_gel, scan

_GEL_SD = 0.5  # log2: how much of a protein enters one gel, alike for all its channels
_DYE_SD = 0.3  # log2: how much better Cy5 labels a protein than Cy3


def write_dige_experiment(
    folder: Path,
    *,
    seed: int = 1,
    gels: int = 6,
    size: int = 900,
    proteins: int = 900,
    multi_page: bool = False,
) -> pd.DataFrame:
    """Write three channels per gel and samples.csv. Returns a row per sample and protein."""
    rng = np.random.default_rng(seed)
    proteome = draw_proteome(rng, proteins, size)
    dye_bias = {"Cy3": 1.0, "Cy5": 2 ** rng.normal(0, _DYE_SD, proteins)}
    (folder / "ppx").mkdir(parents=True, exist_ok=True)
    samples = []
    for number in range(1, gels + 1):
        gel = run_gel(rng, proteome, GelWarp.draw(rng, size))
        gel["volume"] *= 2 ** rng.normal(0, _GEL_SD, proteins)
        pooled = np.where(
            np.isinf(gel["effect"]),
            0.5,
            np.cosh(np.log(2) * np.nan_to_num(gel["effect"], posinf=0, neginf=0) / 2),
        )
        channels = {"Cy2": gel.assign(volume=gel["volume"] * pooled, condition=None)}
        for condition, dye in zip(
            ("control", "treated"), ("Cy3", "Cy5")[:: (-1) ** number], strict=True
        ):
            spots = load_sample(rng, gel, condition == "treated")
            channels[dye] = spots.assign(
                volume=spots["volume"] * dye_bias[dye], condition=condition
            )
        for page, (dye, spots) in enumerate(sorted(channels.items()), start=1):
            name = f"gel{number}-{page if multi_page else dye}"
            path = folder / "ppx" / f"{f'gel{number}' if multi_page else name}.tif"
            # Fluorescence is light on dark.
            tifffile.imwrite(path, 65_535 - scan(rng, spots, size), append=page > 1 and multi_page)
            height = spots["volume"] / (2 * np.pi * spots["sx"] * spots["sy"])
            described = spots.assign(height=height, sample=name, gel=f"gel{number}", dye=dye)
            samples.append(described.reset_index())
    truth = pd.concat(samples, ignore_index=True)
    sheet = truth[["sample", "condition", "gel", "dye"]].drop_duplicates()
    sheet["standard"] = np.where(sheet["dye"] == "Cy2", "yes", "")
    sheet.to_csv(folder / "samples.csv", index=False, lineterminator="\n")
    return truth
