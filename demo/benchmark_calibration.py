"""How true pI and weight come out on simulated gels that have a ladder and a smile.

python -m o2pdb.demo.benchmark_calibration [SEEDS] [FIRST_SEED]
"""

import sys
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import tifffile

import o2pdb
from o2pdb.demo import clutter
from o2pdb.demo.simulator import NOISE, GelWarp, draw_proteome, run_gel, scan
from o2pdb.errors import collect_warnings
from o2pdb.kernels.neighbours import nearest_one

LADDER = (150, 100, 75, 50, 37, 25, 20, 15, 10)
PH = (4, 7)
_SIZE, _MARGIN, _PROTEINS, _SIGMA = 900, 110, 900, 2.0
_SAME_SPOT = 1.5  # pixels
_CASES = {
    "one ladder, dye front": (1, True, 0),
    "two ladders, dye front": (2, True, 0),
    "two ladders, no front": (2, False, 0),
    "one ladder, no front": (1, False, 0),
    "one ladder, dye front, local bulges": (1, True, 1),
}


@dataclass(frozen=True)
class Truth:
    spots: pd.DataFrame  # x, y, pi and mw_kda
    ends: list[float]  # of the strip
    lanes: list[np.ndarray]  # each band's place


def _depth(kda: np.ndarray) -> np.ndarray:
    """Heavy proteins run closer together than their logarithm has it."""
    return _MARGIN + (_SIZE - 2 * _MARGIN) * (np.log(200 / kda) / np.log(200 / 9)) ** 1.15


def write_gel(
    folder: Path, seed: int, ladders: int = 1, has_front: bool = True, bulges: float = 0.0
) -> Truth:
    """The sides of gel.tif lag by up to 4% of its height at the top, and 11% at the bottom."""
    rng = np.random.default_rng(seed)
    inner, shape = _SIZE - 2 * _MARGIN, (_SIZE, _SIZE)
    proteins = draw_proteome(rng, _PROTEINS, inner)
    proteins[["x", "y"]] += _MARGIN
    warp = GelWarp.draw(rng, _SIZE)
    warp = replace(warp, smile=-rng.uniform(0.1, 0.3), bulge_moves=bulges * warp.bulge_moves)
    spots = run_gel(rng, proteins, warp)
    added = np.zeros(shape)
    lanes = [
        warp(np.column_stack([np.full(len(LADDER), x), _depth(np.array(LADDER))]))
        for x in (0.65 * _MARGIN, _SIZE - 0.65 * _MARGIN)[:ladders]
    ]
    for x, y in np.vstack(lanes):
        added += clutter.marker_lane(shape, x, np.array([y]), _SIGMA)
    if has_front:
        across = np.linspace(-_MARGIN, _SIZE + _MARGIN, 40)
        front = warp(np.column_stack([across, np.full(len(across), _SIZE - 0.6 * _MARGIN)]))
        added += clutter.line(shape, front, 2.5 * _SIGMA)
    image = np.clip(scan(rng, spots, _SIZE) - 120 * NOISE * added, 0, None)
    folder.mkdir(parents=True, exist_ok=True)
    tifffile.imwrite(folder / "gel.tif", image.astype(np.uint16))
    weights = np.geomspace(200, 5, 2000)
    known = spots[["x", "y"]].assign(
        pi=np.interp(proteins["x"], [_MARGIN, _SIZE - _MARGIN], PH),
        mw_kda=np.interp(proteins["y"], _depth(weights), weights),
    )
    ends = warp(np.array([[_MARGIN, _SIZE / 2], [_SIZE - _MARGIN, _SIZE / 2]]))[:, 0]
    return Truth(known, ends.tolist(), lanes)


def errors(project: o2pdb.Project, truth: Truth) -> pd.DataFrame:
    """For each Rspot that is a protein: in pH units, and as a share of its weight."""
    found = project.sql("select rspot_id, x, y, pi, mw_kda from rspot_summary")
    gaps, own = nearest_one(truth.spots[["x", "y"]].to_numpy(), found[["x", "y"]].to_numpy())
    due = truth.spots.iloc[own].reset_index(drop=True)
    return found.assign(
        true_pi=due["pi"],
        true_kda=due["mw_kda"],
        pi=(found["pi"] - due["pi"]).abs(),
        mw_kda=(found["mw_kda"] / due["mw_kda"] - 1).abs(),
    )[gaps < _SAME_SPOT]


def _trial(seed: int, ladders: int, has_front: bool, bulges: float) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder, collect_warnings():
        truth = write_gel(Path(folder), seed, ladders, has_front, bulges)
        project = o2pdb.open(folder)
        project.run()
        project.strip(PH, ends=truth.ends)
        bands = project.sql("select x, y from marker_bands").to_numpy()
        for lane in truth.lanes:
            project.ladder("gel", LADDER, at=lane)
        missed = errors(project, truth)
        project.sql("delete from smile", write=True)
        unbent = errors(project, truth)
    gaps = nearest_one(bands, np.vstack(truth.lanes))[0] if len(bands) else np.inf
    return {
        "bands_found": float(np.mean(gaps < _SIGMA)),
        "median_pi_error": missed["pi"].median(),
        "median_weight_error": missed["mw_kda"].median(),
        "worst_weight_error": missed["mw_kda"].max(),
        "within_5_percent": (missed["mw_kda"] <= 0.05).mean(),
        "without_the_smile": (unbent["mw_kda"] <= 0.05).mean(),
    }


def main(count: int = 10, first: int = 1) -> None:
    for name, case in _CASES.items():
        trials = pd.DataFrame(_trial(seed, *case) for seed in range(first, first + count))
        print(name, trials.agg(["min", "median", "max"]).round(3).to_string(), "", sep="\n")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
