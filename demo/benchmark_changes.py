"""How well known changes are found on gels that are simulated from a real scan.

python -m o2pdb.demo.benchmark_changes SCAN [SCAN ...]

The scan's stain is divided among its summits, and each part is a protein whose amount can be set.
Of o2pdb's own analysis this takes only the density, the mask and the size of a typical spot.
"""

import argparse
import shutil
import sys
import tempfile
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import tifffile
from numpy.random import Generator
from scipy import ndimage

import o2pdb
from o2pdb.demo.benchmark_stability import name_left_out, pixel_noise
from o2pdb.demo.simulator import GelWarp, load_sample
from o2pdb.exporters.tables.tabular import write_table
from o2pdb.importers.inputs import input_kind
from o2pdb.plots.scans import Scans
from o2pdb.study.session import opened
from o2pdb.workspace.folder import Folder

_GELS = 12
_CHANGED, _EFFECTS = 0.1, (0.7, 2.0)  # a share of the proteins; log2, as in the simulator
_ENOUGH_SIGMA = 2.5  # pixels; a finer scan is binned, to save time
_GROUND_SIGMAS = 20  # what is wider than this both ways is background
_OVERLAP_SIGMAS = 0.5  # two bells 4 SDs apart give way to each other over this width
_ONE_PROTEIN = 0.9  # a summit whose pass to a higher one is this high belongs to that
_APART = 0.5  # a protein with a higher pass to a neighbour is crowded
_LEAST_RISE = 5  # above its highest pass, in times the noise, for a protein to be scored
_LEAST_PROTEINS = 20
_CLOSE = np.log2(1.15)
_MESH = 65  # nodes along each side, between which a warp is interpolated


@dataclass(frozen=True)
class Pattern:
    """A scan taken apart. Its images have one shape."""

    ground: np.ndarray  # with all that is masked
    stain: np.ndarray
    owner: np.ndarray  # the protein of each pixel
    proteins: pd.DataFrame  # x, y and height of the summit, and the highest `pass` to a neighbour
    sigma: float  # of a typical spot, in pixels
    noise: float

    @property
    def distinct(self) -> pd.DataFrame:
        """The proteins that are not masked, and rise clearly above their surroundings."""
        x, y, height, highest_pass = (self.proteins[key] for key in ("x", "y", "height", "pass"))
        is_high = height - highest_pass > _LEAST_RISE * self.noise
        return self.proteins[is_high & (self.stain[y, x] > 0)]

    @property
    def size(self) -> np.ndarray:
        return np.array(self.stain.shape[::-1]) - 1


def take_apart(density: np.ndarray, masked: np.ndarray, sigma: float, noise: float) -> Pattern:
    floor = _floor(density, sigma)
    dusted = ndimage.median_filter(density, max(int(2 * sigma) | 1, 3))  # a speck is no protein
    # Smoothed, since the scan's own noise would otherwise be the same on every gel.
    smooth, dusted = (ndimage.gaussian_filter(each, sigma / 3) for each in (density, dusted))
    stain, relief = np.where(masked, 0, (smooth - floor).clip(0)), (dusted - floor).clip(0)
    summits, hills = np.unique(_climb(relief), return_inverse=True)
    hills, heights = hills.reshape(stain.shape), relief.flat[summits]
    tops, owner = np.unique(_join(heights, _passes(hills, relief))[hills], return_inverse=True)
    owner = owner.reshape(stain.shape)
    y, x = np.unravel_index(summits[tops], stain.shape)
    proteins = pd.DataFrame({"x": x, "y": y, "height": heights[tops]})
    passes = _passes(owner, relief).melt("level", value_name="protein")
    proteins["pass"] = passes.groupby("protein")["level"].max()
    return Pattern(smooth - stain, stain, owner, proteins.fillna(0), sigma, noise)


def _floor(density: np.ndarray, sigma: float) -> np.ndarray:
    width = round(_GROUND_SIGMAS * sigma)
    quiet = ndimage.gaussian_filter(density, sigma)  # or the floor would lie in the noise's dips
    return ndimage.uniform_filter(ndimage.grey_opening(quiet, width), width)


def _climb(image: np.ndarray) -> np.ndarray:
    """For each pixel, the flat index of the summit that lies uphill of it."""
    order = np.argsort(image, axis=None, kind="stable")  # ranks leave no ties on a flat top
    ranks = np.argsort(order).reshape(image.shape)
    up = order[ndimage.maximum_filter(ranks, 3)].ravel()
    while not np.array_equal(up, further := up[up]):
        up = further
    return up


def _passes(labels: np.ndarray, image: np.ndarray) -> pd.DataFrame:
    """The highest `level` on the border of each two regions `a` and `b`, highest first."""
    borders = []
    for own, values in ((labels, image), (labels.T, image.T)):
        at = own[1:] != own[:-1]
        a, b = np.sort([own[1:][at], own[:-1][at]], axis=0)
        level = np.minimum(values[1:][at], values[:-1][at])
        borders.append(pd.DataFrame({"a": a, "b": b, "level": level}))
    passes = pd.concat(borders).sort_values("level", ascending=False, kind="stable")
    return passes.drop_duplicates(["a", "b"])


def _join(heights: np.ndarray, passes: pd.DataFrame) -> np.ndarray:
    """For each summit, the one that it counts to: a ripple is no protein of its own."""
    parent = np.arange(len(heights))

    def top(summit: int) -> int:
        while parent[summit] != summit:
            parent[summit] = parent[parent[summit]]  # shortens the next search
            summit = parent[summit]
        return summit

    for a, b, level in passes.itertuples(index=False):
        low, high = sorted((top(a), top(b)), key=heights.__getitem__)
        if level >= _ONE_PROTEIN * heights[low]:
            parent[low] = high
    return np.array([top(summit) for summit in range(len(heights))])


def read_pattern(scan: Path, scratch: Path) -> Pattern:
    """Of a TIFF with several pages, the first is taken."""
    if not scan.is_file() or input_kind(scan) != "gel":
        raise o2pdb.O2pdbError(f"{scan} is no scan that o2pdb reads. Name an image file.")
    scratch.mkdir()
    shutil.copyfile(scan, scratch / scan.name)
    if problems := o2pdb.open(scratch).run()["problem"].dropna().tolist():
        raise o2pdb.O2pdbError(f"{scan} cannot be analysed: {problems[0]}.")
    with opened(folder := Folder.at(scratch, None)) as db:
        (first, sigma), *_ = db.rows("select sample_id, spot_sigma from segmentations order by 1")
        image = Scans(db, folder).load_marked(first)
    assert image
    by = max(int(sigma / _ENOUGH_SIGMA), 1)
    masked = np.zeros(image.density.shape) if image.masked is None else image.masked
    density, masked = _binned(image.density, by), _binned(masked, by) > 0
    pattern = take_apart(density, masked, sigma / by, pixel_noise(image))
    if len(pattern.distinct) < _LEAST_PROTEINS:
        raise o2pdb.O2pdbError(f"{scan} has under {_LEAST_PROTEINS} spots above its noise.")
    return pattern


def _binned(image: np.ndarray, by: int) -> np.ndarray:
    height, width = (side // by for side in image.shape)
    return image[: height * by, : width * by].reshape(height, by, width, by).mean(axis=(1, 3))


def draw_gel(rng: Generator, pattern: Pattern, amounts: np.ndarray, warp: GelWarp) -> np.ndarray:
    """`amounts` are multiples of the scan's. `warp` leads from the gel to the scan, both 0 to 1."""
    # Each protein reaches a little under its neighbours, the strong ones furthest.
    changed, usual = (
        ndimage.gaussian_filter(pattern.stain * each, _OVERLAP_SIGMAS * pattern.sigma)
        for each in (amounts[pattern.owner], 1.0)
    )
    stain = pattern.stain * changed / np.maximum(usual, np.finfo(np.float32).tiny)
    nodes = np.indices((_MESH, _MESH)).reshape(2, -1).T[:, ::-1] / (_MESH - 1)
    mesh = (warp(nodes) * pattern.size).T[::-1].reshape(2, _MESH, _MESH)
    source = [ndimage.zoom(each, np.divide(stain.shape, _MESH), order=1) for each in mesh]
    (a, b), (c, d) = map(np.gradient, source)
    # A stretched spot is paler, as it holds the same protein.
    gel = ndimage.map_coordinates(stain, source) * (a * d - b * c)
    gel += ndimage.map_coordinates(pattern.ground, source, mode="nearest")
    return (gel + rng.normal(0, pattern.noise, gel.shape)).astype(np.float32)


def write_gels(
    pattern: Pattern, folder: Path, seed: int, gels: int = _GELS
) -> tuple[pd.DataFrame, dict[str, GelWarp]]:
    """Half control and half treated. Returns a row per sample and protein, and the warps."""
    rng, count = np.random.default_rng(seed), len(pattern.proteins)
    signs = rng.choice([0, 1, -1], count, p=[1 - _CHANGED, _CHANGED / 2, _CHANGED / 2])
    proteome = pd.DataFrame({"effect": signs * rng.uniform(*_EFFECTS, count)})
    proteome = proteome.assign(volume=1.0, sx=1.0, sy=1.0).reset_index(names="protein")
    folder.mkdir()
    samples, warps = [], {}
    for number in range(gels):
        condition = ("control", "treated")[number % 2]
        name = f"{condition}-{number // 2 + 1}"
        sample, warps[name] = load_sample(rng, proteome, number % 2 == 1), GelWarp.draw(rng, 1)
        gel = draw_gel(rng, pattern, sample["volume"].to_numpy(), warps[name])
        tifffile.imwrite(folder / f"{name}.tif", gel)
        samples.append(sample.assign(sample=name, condition=condition))
    truth = pd.concat(samples, ignore_index=True)
    sheet = truth[["sample", "condition"]].drop_duplicates().assign(polarity="light-on-dark")
    sheet.to_csv(folder / "samples.csv", index=False)
    return truth, warps


def locate(pattern: Pattern, expression: pd.DataFrame, warps: dict[str, GelWarp]) -> pd.DataFrame:
    """By rspot_id: the `protein` in whose stain it lies, and if it `is_main` Rspot of that."""
    rows = expression.dropna(subset=["x", "y"]).astype({"x": float, "y": float})
    for name, warp in warps.items():
        own = rows["sample"] == name
        points = rows.loc[own, ["x", "y"]].to_numpy()
        rows.loc[own, ["x", "y"]] = warp(points / pattern.size) * pattern.size
    rspots = rows.groupby("rspot_id")[["x", "y", "normalized"]].median()
    x, y = np.rint(rspots[["x", "y"]].to_numpy(float)).clip(0, pattern.size).astype(int).T
    rspots["protein"] = protein = pattern.owner[y, x]
    is_high = pattern.stain[y, x] >= pattern.proteins["height"].to_numpy()[protein] / 2
    main = rspots[is_high].sort_values("normalized", ascending=False).drop_duplicates("protein")
    return rspots[["protein"]].assign(is_main=rspots.index.isin(main.index))


def _scored(pattern: Pattern, warps: dict[str, GelWarp]) -> pd.DataFrame:
    """The distinct proteins that no warp has moved off its gel."""
    proteins = pattern.distinct
    wanted, margin = proteins[["x", "y"]].to_numpy() / pattern.size, pattern.sigma / pattern.size
    is_on = np.ones(len(proteins), bool)
    for warp in warps.values():
        points = wanted.copy()
        for _ in range(10):
            points += wanted - warp(points)
        is_on &= (np.abs(points - 0.5) < 0.5 - margin).all(axis=1)
    return proteins[is_on]


def score(
    proteins: pd.DataFrame,
    truth: pd.DataFrame,
    rspots: pd.DataFrame,
    expression: pd.DataFrame,
    tests: pd.DataFrame,
) -> pd.DataFrame:
    """For the `proteins` that stand apart, and for all. One without an Rspot counts as a miss.

    A call is false unless the stain that its Rspot lies in was changed in that direction.
    """
    values = expression.join(rspots[rspots["is_main"]], "rspot_id", how="inner")
    cells = truth.merge(values[["protein", "sample", "normalized"]], how="left")
    cells["true"] = np.log2(cells["volume"] / cells["loading"])
    cells["seen"] = np.log2(cells["normalized"].astype(float).where(lambda value: value > 0))
    error = cells["seen"] - cells["true"]
    cells["is_close"] = (error - error.groupby(cells["protein"]).transform("median")).abs() < _CLOSE
    logs = cells.dropna(subset="seen").set_index("protein")[["true", "seen"]]
    logs -= logs.groupby("protein").transform("mean")
    direction = np.sign(truth.groupby("protein")["effect"].first())
    calls = tests[tests["q_value"] < 0.05].join(rspots, "rspot_id", how="inner")
    is_right = calls["protein"].map(direction) == np.sign(calls["log2_fold_change"])
    is_large = calls["log2_fold_change"].abs() >= 1
    found = calls["protein"][is_right & calls["is_main"]]

    def figures(chosen: pd.Index, judged: pd.Series) -> dict[str, float]:
        own, changed = logs[logs.index.isin(chosen)], chosen[direction[chosen] != 0]
        return {
            "proteins": len(chosen),
            "within 15%": cells["is_close"][cells["protein"].isin(chosen)].mean(),
            "changes found": changed.to_series().isin(found).mean(),
            "false calls": (~judged).mean(),
            "false from twofold": (~judged[is_large[judged.index]]).mean(),
            "slope": (own["true"] * own["seen"]).mean() / (own["true"] ** 2).mean(),
        }

    apart = proteins.index[proteins["pass"] < _APART * proteins["height"]]
    return pd.DataFrame(
        {
            "apart": figures(apart, is_right[calls["protein"].isin(apart)]),
            "all": figures(proteins.index, is_right),  # with the calls on what is too faint
        }
    ).T


def known_changes(scan: Path, scratch: Path, seeds: int = 3, gels: int = _GELS) -> pd.DataFrame:
    """Means over the seeds."""
    pattern, trials = read_pattern(scan, scratch / "scan"), []
    for seed in range(1, seeds + 1):
        truth, warps = write_gels(pattern, scratch / "gels", seed, gels)
        project = o2pdb.open(scratch / "gels")
        name_left_out(project.run(), f"{scan.name}, seed {seed}")
        expression, tests = project.sql("from expression"), project.compare("control", "treated")
        rspots = locate(pattern, expression, warps)
        trials.append(score(_scored(pattern, warps), truth, rspots, expression, tests))
        shutil.rmtree(project.path)
    return pd.concat(trials).groupby(level=0, sort=False).mean()


def main(scans: list[Path], seeds: int) -> None:
    tables = []
    for scan in scans:
        with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings():
            warnings.simplefilter("ignore", o2pdb.O2pdbWarning)  # each gel would repeat them
            tables.append(known_changes(scan, Path(scratch), seeds))
    table = pd.concat(tables, keys=[scan.name for scan in scans], names=["scan", "spots"])
    table["proteins"] = table["proteins"].round().astype(int)
    write_table(table.round(3).reset_index(), sys.stdout)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("scans", type=Path, nargs="+", metavar="SCAN", help="an image of one gel")
    parser.add_argument("--seeds", type=int, default=3, help="experiments per scan; default: 3")
    options = parser.parse_args()
    if options.seeds < 1:
        parser.error("--seeds must be 1 or more.")
    try:
        main(options.scans, options.seeds)
    except o2pdb.O2pdbError as error:
        parser.error(str(error))
