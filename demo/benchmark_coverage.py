"""How true an antibody's coverage comes out on a simulated gel and its blots.

python -m o2pdb.demo.benchmark_coverage [SEEDS] [FIRST_SEED]
"""

import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import tifffile

import o2pdb
from o2pdb.demo.simulator import NOISE, GelWarp, draw_proteome, run_gel, scan
from o2pdb.errors import collect_warnings
from o2pdb.kernels.neighbours import nearest, nearest_one

_UNSTAINED = 0.05
_BLUR, _SHRUNK = 1.3, 0.8  # of a blot
_ALONE = 4  # in its SDs, from any other protein


def write_blots(
    folder: Path,
    seed: int,
    shares: Mapping[str, float],
    is_one_membrane: bool = False,
    size: int = 900,
) -> pd.DataFrame:
    """Write stain.tif, and light-on-dark blots whose antibodies bind these shares of its proteins.

    Returns each protein's place on the stain, and a column for each image that says if it is there.
    """
    rng = np.random.default_rng(seed)
    proteins = draw_proteome(rng, size**2 // 1100, size)
    proteins["height"] = proteins["height"].clip(8 * NOISE)
    is_stained = rng.random(len(proteins)) > _UNSTAINED
    stain = run_gel(rng, proteins, GelWarp.draw(rng, size))
    folder.mkdir(parents=True, exist_ok=True)
    tifffile.imwrite(folder / "stain.tif", scan(rng, stain[is_stained], size))
    places = stain[["x", "y"]].to_numpy()
    gaps = nearest(places, places, 2)[0][:, 1]
    truth = stain[["x", "y"]].assign(stain=is_stained, is_alone=gaps > _ALONE * stain["sx"])
    for name, share in shares.items():
        blot = stain if is_one_membrane else run_gel(rng, proteins, GelWarp.draw(rng, size))
        zoom = 1 if is_one_membrane else _SHRUNK
        blot = blot[["x", "y", "sx", "sy"]] * zoom * np.array([1, 1, _BLUR, _BLUR])
        heights = NOISE * (
            6 + (proteins["height"] / NOISE) ** 0.3 * rng.lognormal(2, 0.9, len(blot))
        )
        blot["volume"] = 2 * np.pi * heights * blot["sx"] * blot["sy"]
        truth[name] = rng.random(len(blot)) < share
        image = scan(rng, blot[truth[name]], round(size * zoom))
        tifffile.imwrite(folder / f"{name}.tif", np.iinfo(np.uint16).max - image)
    if is_one_membrane:
        rows = [
            f"{name},membrane,Cy{n}" for n, name in zip((3, 5, 2), ["stain", *shares], strict=False)
        ]
        (folder / "samples.csv").write_text("\n".join(["sample,gel,dye", *rows]), encoding="utf-8")
    return truth


def score(spots: pd.DataFrame, truth: pd.DataFrame, blot: str) -> dict[str, float]:
    """`spots` are the rows of `coverage` for one blot. Errors are in percentage points."""
    shown = truth[truth["stain"] | truth[blot]]
    alone = shown[shown["is_alone"]]
    gaps, row = nearest_one(spots[["x", "y"]].to_numpy(), alone[["x", "y"]].to_numpy())
    agrees = spots[["on_stain", "on_blot"]].to_numpy()[row] == alone[["stain", blot]].to_numpy()
    of_stain = spots.loc[spots["on_stain"], "on_blot"].mean()
    return {
        "lone_spots_right": float(np.mean(agrees.all(axis=1) & (gaps < _ALONE))),
        "coverage_error": 100 * (spots["on_blot"].mean() - shown[blot].mean()),
        "of_stain_error": 100 * (of_stain - truth.loc[truth["stain"], blot].mean()),
    }


def _trial(seed: int, share: float, is_one_membrane: bool) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder, collect_warnings():
        truth = write_blots(Path(folder), seed, {"blot": share}, is_one_membrane)
        project = o2pdb.open(folder)
        project.run()
        return score(project.coverage("stain", "blot"), truth, "blot")


def main(count: int = 10, first: int = 1) -> None:
    for is_one_membrane in (False, True):
        for share in (0.2, 0.5, 0.85):
            seeds = range(first, first + count)
            trials = pd.DataFrame(_trial(seed, share, is_one_membrane) for seed in seeds)
            print(f"{share:.0%} bound, {'two dyes' if is_one_membrane else 'two gels'}")
            print(trials.agg(["min", "median", "max"]).round(3).to_string(), end="\n\n")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
