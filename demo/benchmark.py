"""The figures in docs/benchmarks.md, all on simulated data.

python -m o2pdb.demo.benchmark [PART ...]

The parts are accuracy, staining, whole, stability, speed, scaling, edits, cold, lists, xml, mining
and lanes.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from importlib import import_module
from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd

import o2pdb
from o2pdb.demo import general_libraries, scoring
from o2pdb.demo.experiment import write_experiment
from o2pdb.demo.timing import timed_command
from o2pdb.exporters.tables.tabular import write_table
from o2pdb.pipeline.executors.tuning import tune_process

_SEEDS = (1, 2, 3)


def accuracy(scratch: Path) -> pd.DataFrame:
    """Twelve gels of 1024 × 1024 with 1,500 proteins; means over the seeds."""
    rows = []
    for seed in _SEEDS:
        folder = scratch / str(seed)
        truth = scoring.mark_clear(
            write_experiment(folder, seed=seed, gels=12, size=1024, proteins=1500)
        )
        timed_command("run", folder)
        project = o2pdb.open(folder)
        ours = _views(project)
        theirs = general_libraries.skimage_pipeline(folder, truth["sy"].median())
        rows += [
            _scores("o2pdb", ours, project.compare("control", "treated"), truth)
            | scoring.by_quality(ours["expression"], truth),
            _scores("scikit-image", theirs, general_libraries.welch(theirs["expression"]), truth),
            {"tool": "SEP", **scoring.detection(general_libraries.sep_spots(folder), truth)},
        ]
    return pd.DataFrame(rows).groupby("tool", sort=False).mean().T.round(3)


def staining(scratch: Path) -> pd.DataFrame:
    """The gels of `accuracy`, stained evenly and unevenly, under two normalisations."""
    rows = []
    for uneven, seed in product((False, True), _SEEDS):
        folder = scratch / f"{uneven}-{seed}"
        truth = scoring.mark_clear(
            write_experiment(folder, seed=seed, gels=12, size=1024, proteins=1500, uneven=uneven)
        )
        timed_command("run", folder)
        project = o2pdb.open(folder)
        for method in ("local", "median-ratio"):
            project.normalize(method)
            expression = project.sql("from expression")
            rows.append(
                {"case": f"{'uneven' if uneven else 'even'}, {method}"}
                | scoring.quantities(expression, truth)
                | scoring.changes(project.compare("control", "treated"), expression, truth)
            )
    return pd.DataFrame(rows).groupby("case", sort=False).mean().T.round(3)


def whole(scratch: Path) -> pd.DataFrame:
    """The same as whole, unevenly stained gels in colour: as o2pdb reads them, and read plainly."""
    plainly = '[accession]\nmasking = "none"\nscan_response = "linear"\n'
    rows = []
    for (case, settings), seed in product({"default": "", "plainly": plainly}.items(), _SEEDS):
        folder = scratch / f"{case}-{seed}"
        truth = scoring.mark_clear(
            write_experiment(
                folder, seed=seed, gels=12, size=1024, proteins=1500, uneven=True, whole=True
            )
        )
        (folder / "o2pdb.toml").write_text(settings, encoding="utf-8")
        timed_command("run", folder)
        project = o2pdb.open(folder)
        views = _views(project)
        rows.append(
            _scores(case, views, project.compare("control", "treated"), truth)
            | scoring.junk(views["expression"], truth)
        )
    return pd.DataFrame(rows).groupby("tool", sort=False).mean().T.round(3)


def speed(scratch: Path) -> pd.DataFrame:
    """Seconds for 24 gels of 2048 × 2048 with 3,000 proteins, with the kernels compiled."""
    _compile_kernels(scratch)
    folder = scratch / "speed"
    sigma = write_experiment(folder, gels=24, size=2048, proteins=3000)["sy"].median()
    figures = timed_command("run", folder)
    figures["second run"] = timed_command("run", folder)["whole command"]
    figures["scikit-image pipeline"] = _seconds(general_libraries.skimage_pipeline, folder, sigma)
    figures["SEP, detection alone"] = _seconds(general_libraries.sep_spots, folder)
    return pd.Series(figures, name="figure").round(1).to_frame()


def scaling(scratch: Path) -> pd.DataFrame:
    """Ten times the gels, each of 1024 × 1024 with 1,500 proteins."""
    _compile_kernels(scratch)
    figures = {}
    for gels in (12, 120):
        write_experiment(scratch / str(gels), gels=gels, size=1024, proteins=1500)
        figures[f"{gels} gels"] = timed_command("run", scratch / str(gels))
    return pd.DataFrame(figures).round(1)


def edits(scratch: Path) -> pd.DataFrame:
    """Seconds to make an edit on 12 gels and to run again, in the process that ran them."""
    tune_process()  # as the viewer is
    warnings.simplefilter("ignore", o2pdb.O2pdbWarning)
    _compile_kernels(scratch)
    write_experiment(scratch / "gels", gels=12, size=1024, proteins=1500)
    seconds = {"full run, as a command": timed_command("run", scratch / "gels")["whole command"]}
    shutil.rmtree(scratch / "gels" / "rdbms")
    project = o2pdb.open(scratch / "gels")
    seconds["full run"] = _seconds(project.run)
    pairs = project.sql("from spot_pairs where code = 'SP' order by r_x, sample").iloc[1000::1000]
    one, other = (
        {"sample": each.sample, "r": (each.r_x, each.r_y), "s": (each.s_x, each.s_y)}
        for each in pairs.head(2).itertuples()
    )
    changes: dict[str, dict[str, Any]] = {
        "condition": {"sample": one["sample"], "condition": "other"},
        "merge-rspots": {"rspots": [500, 501]},
        "remove-rspot": {"rspot": 600},
        "unpair": one,
        "add-rspot": {"at": (505, 505)},
        "add-landmark": other,
        "mask": {"sample": one["sample"], "polygon": [(300, 40), (360, 40), (330, 90)]},
    }
    for kind, values in changes.items():
        seconds[kind] = _seconds(partial(project.edit, kind, **values)) + _seconds(project.run)
    figures = pd.DataFrame({"seconds": seconds})
    return figures.assign(share=figures["seconds"] / seconds["full run"]).round(2)


def cold(scratch: Path) -> pd.DataFrame:
    """Seconds for the demo on a computer that has compiled nothing yet, and once more."""
    os.environ["NUMBA_CACHE_DIR"] = str(scratch / "compiled")
    figures = {turn: timed_command("demo", scratch / turn) for turn in ("first", "again")}
    return pd.DataFrame(figures).round(1)


def _views(project: o2pdb.Project) -> dict[str, pd.DataFrame]:
    views = {view: project.sql(f"from {view}") for view in ("sample_spots", "expression")}
    return views | {"spot_pairs": project.sql("from spot_pairs where code in ('SP', 'PP')")}


def _scores(
    tool: str, views: dict[str, pd.DataFrame], tests: pd.DataFrame, truth: pd.DataFrame
) -> dict[str, Any]:
    return {
        "tool": tool,
        **scoring.detection(views["sample_spots"], truth),
        **scoring.pairing(views["spot_pairs"], truth),
        **scoring.quantities(views["expression"], truth),
        **scoring.changes(tests, views["expression"], truth),
        **scoring.all_proteins(tests, views["expression"], truth),
    }


def _compile_kernels(scratch: Path) -> None:
    write_experiment(scratch / "warm", gels=3, size=500, proteins=300)
    timed_command("run", scratch / "warm")
    shutil.rmtree(scratch / "warm")


def _seconds(function: Callable[..., object], *arguments: object) -> float:
    start = time.perf_counter()
    function(*arguments)
    return time.perf_counter() - start


def _print_part(name: str) -> None:
    if name in _IN_OTHER_MODULES:
        import_module(f"{__package__}.benchmark_{name}").main()
        return
    with tempfile.TemporaryDirectory() as scratch:
        write_table(_PARTS[name](Path(scratch)).reset_index(names=""), sys.stdout)


_PARTS = {part.__name__: part for part in (accuracy, staining, whole, speed, scaling, edits, cold)}
_IN_OTHER_MODULES = ("stability", "xml", "mining", "lists", "lanes")


def main(names: list[str]) -> None:
    known = [*_PARTS, *_IN_OTHER_MODULES]
    if not set(names) <= set(known):
        sys.exit(__doc__)
    if len(names) == 1:
        print(f"\n{names[0]}", flush=True)
        _print_part(names[0])
        return
    # On Linux a process inherits its parent's peak memory, so each part starts afresh.
    for name in names or known:
        subprocess.run([sys.executable, "-m", f"{__package__}.benchmark", name], check=True)


if __name__ == "__main__":
    main(sys.argv[1:])
