"""How far the results stay the same under another Rsample, or when the gels are scanned again.

python -m o2pdb.demo.benchmark_stability [FOLDER]

It needs no truth, so it takes any folder of scans; without one, simulated gels. The scans are
copied, and analysed with the default settings.
"""

import argparse
import shutil
import sys
import tempfile
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import tifffile
from scipy import ndimage

import o2pdb
from o2pdb.demo.experiment import write_experiment
from o2pdb.exporters.tables.tabular import write_table
from o2pdb.imaging.scan import GelImage
from o2pdb.importers.inputs import find_inputs
from o2pdb.kernels.neighbours import nearest_one
from o2pdb.kernels.spread import MAD_TO_SD
from o2pdb.plots.scans import Scans
from o2pdb.study.session import opened
from o2pdb.workspace.folder import Folder

_RESCANS = 2
_MOST_TURN = np.radians(1)
_MOST_SHIFT = 4  # pixels
_NOISE = 0.5  # of the scan's own
_SAME_PLACE = 1.5  # in the spot's SDs
_MOST_RATIO = 8  # beyond this, a ratio says only that one side is nearly nothing
_AGREEMENTS = {"within 15%": 1.15, "within twofold": 2}
_STRONGER_HALF = """
select sample, x, y, sqrt(sx * sy) as sigma from sample_spots
qualify percent_rank() over (partition by sample order by density_prime) >= 0.5
order by sample, spot_nbr
"""


@dataclass(frozen=True)
class Motion:
    """How a gel lay on the scanner the second time: from (x, y) of the first scan to the new."""

    turn: np.ndarray
    shift: np.ndarray
    size: np.ndarray  # the new scan's width and height

    def __call__(self, points: np.ndarray) -> np.ndarray:
        """NaN for what has left the scan."""
        moved = points @ self.turn.T + self.shift
        return np.where(((moved >= 0) & (moved <= self.size - 1)).all(1)[:, None], moved, np.nan)


def pixel_noise(image: GelImage) -> float:
    """The SD of a pixel, from its difference to the next; at least one grey level."""
    return max(MAD_TO_SD * np.median(np.abs(np.diff(image.density))) / np.sqrt(2), image.step)


def rescan(image: GelImage, random: np.random.Generator) -> tuple[np.ndarray, Motion]:
    """The density of the computing window, turned about its middle, shifted and with more noise."""
    angle, size = random.uniform(-_MOST_TURN, _MOST_TURN), np.array(image.density.shape[::-1])
    turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    shift = size / 2 - turn @ size / 2 + random.uniform(-_MOST_SHIFT, _MOST_SHIFT, 2)
    back, offset = turn.T[::-1, ::-1], (-turn.T @ shift)[::-1]  # by row and column
    density = ndimage.affine_transform(image.density, back, offset, mode="nearest")
    density += random.normal(0, _NOISE * pixel_noise(image), density.shape)
    return np.minimum(density, image.ceiling), Motion(turn, shift - turn @ image.origin, size)


def ratios(expression: pd.DataFrame, spots: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Whether an Rspot lies at each spot; and its log ratio to each other gel, or NaN."""
    names = spots["sample"].unique()
    values = expression.pivot(index="rspot_id", columns="sample", values="normalized")
    values = values.reindex(columns=names).astype(float).clip(lower=1e-30)
    is_kept, logs = np.zeros(len(spots), bool), np.full((len(spots), len(names)), np.nan)
    for column, name in enumerate(names):
        rspots = expression[expression["sample"] == name].dropna(subset=["x", "y"])
        rows = np.flatnonzero((spots["sample"] == name) & spots["x"].notna())
        if len(rspots):
            own = spots.iloc[rows]
            gaps, found = nearest_one(rspots[["x", "y"]].to_numpy(float), own[["x", "y"]])
            is_kept[rows] = gaps <= _SAME_PLACE * own["sigma"].to_numpy(float)
            levels = np.log(values.loc[rspots["rspot_id"].iloc[found]].to_numpy())
            logs[rows] = levels - levels[:, [column]]
            logs[rows, column] = np.nan
    return is_kept, logs.clip(-np.log(_MOST_RATIO), np.log(_MOST_RATIO))


def agreement(
    first: pd.DataFrame, second: pd.DataFrame, spots: pd.DataFrame, motions: Mapping[str, Motion]
) -> dict[str, float]:
    """Between two `expression`s. A ratio that only one of them has counts as a miss."""
    moved = spots.copy()
    for name, motion in motions.items():
        rows = spots["sample"] == name
        moved.loc[rows, ["x", "y"]] = motion(spots.loc[rows, ["x", "y"]].to_numpy(float))
    (was_kept, before), (is_kept, after) = ratios(first, spots), ratios(second, moved)
    is_kept &= was_kept
    gaps = np.abs(after - before)[is_kept[:, None] & ~(np.isnan(before) & np.isnan(after))]
    shares = {name: float(np.mean(gaps <= np.log(most))) for name, most in _AGREEMENTS.items()}
    return {"kept": float(is_kept[moved["x"].notna()].mean()), **shares}


def name_left_out(status: pd.DataFrame, trial: str) -> None:
    """Warnings are off during the trials, but a lost gel explains their figures."""
    for sample, problem in status[["sample", "problem"]].dropna().to_numpy():
        print(f"{trial}: {sample} is left out: {problem}.", file=sys.stderr)


def stability(scans: Path, scratch: Path) -> pd.DataFrame:
    """A row for each trial, against the analysis with the Rsample that o2pdb picks."""
    files = {each.file for each in find_inputs(scans) if each.kind == "gel"}

    def copy(name: str) -> o2pdb.Project:
        """Each trial starts afresh, so that it inherits no Rspots."""
        for file in files:
            (scratch / name / file).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(scans / file, scratch / name / file)
        return o2pdb.open(scratch / name)

    if not files:
        raise o2pdb.O2pdbError(f"There are no scans in {scans} or in its folder ppx.")
    name_left_out(status := (project := copy("first")).run(), "first analysis")
    status = status.query("state == 'done'")
    if len(status) < 2:
        raise o2pdb.O2pdbError(f"Ratios take two or more gels that can be analysed in {scans}.")
    rsample = status.query("is_rsample")["sample"].iloc[0]
    first, spots = project.sql("from expression"), project.sql(_STRONGER_HALF)
    spots = spots[spots["sample"].isin(status["sample"])]
    trials = {}

    def score(name: str, trial: o2pdb.Project, reference: str, moves: Mapping[str, Motion]) -> None:
        name_left_out(trial.run(reference=reference), name)
        trials[name] = agreement(first, trial.sql("from expression"), spots, moves)
        shutil.rmtree(trial.path)

    for name in status.query("not is_rsample")["sample"]:
        score(f"Rsample {name}", copy("trial"), name, {})
    for number in range(1, _RESCANS + 1):
        motions = _write_rescans(project, scratch / "trial", np.random.default_rng(number))
        score(f"rescan {number}", o2pdb.open(scratch / "trial"), rsample, motions)
    return pd.DataFrame(trials).T


def _write_rescans(
    project: o2pdb.Project, to: Path, random: np.random.Generator
) -> dict[str, Motion]:
    to.mkdir()
    folder, motions = Folder.at(project.path, None), {}
    with opened(folder) as db:
        scans = Scans(db, folder)
        for sample_id, name in db.rows("select sample_id, name from samples order by 1"):
            if image := scans.load(sample_id):
                density, motions[name] = rescan(image, random)
                tifffile.imwrite(to / f"{name}.tif", density)
    sheet = pd.DataFrame({"sample": list(motions), "polarity": "light-on-dark"})
    sheet.to_csv(to / "samples.csv", index=False)
    return motions


def main(scans: Path | None = None) -> None:
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings():
        warnings.simplefilter("ignore", o2pdb.O2pdbWarning)  # each trial would repeat them
        if scans is None:
            write_experiment(scans := Path(scratch, "simulated"), gels=6, size=1024, proteins=1500)
        write_table(stability(scans, Path(scratch)).round(3).reset_index(names="trial"), sys.stdout)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("folder", type=Path, nargs="?", help="of scans; default: simulated ones")
    try:
        main(parser.parse_args().folder)
    except o2pdb.O2pdbError as error:
        parser.error(str(error))
