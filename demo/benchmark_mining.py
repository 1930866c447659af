"""Speed and calibration of the statistics, on simulated tables."""

import statistics
import subprocess
import sys
import tempfile
import time
from itertools import product
from pathlib import Path
from typing import Any

from scipy import stats

import o2pdb
from o2pdb.demo.tables import simulate_study, simulate_table, write_table

_REPEATS = 3
_NULL_RSPOTS = 20_000
_BOTH = ("control", "treated")
# Each with whether the animals are sampled on several days.
DESIGNS: dict[str, tuple[bool, tuple[str, ...], dict[str, Any]]] = {
    "control treated": (False, _BOTH, {}),
    "f m --by sex": (False, ("f", "m"), {"by": "sex"}),
    "--by dose": (False, (), {"by": "dose"}),
    "control treated --where sex=f": (False, _BOTH, {"where": {"sex": "f"}}),
    "control treated --interaction sex": (False, _BOTH, {"interaction": "sex"}),
    "--trend dose": (False, (), {"trend": "dose"}),
    "control treated --batch run --covariate age": (
        False,
        _BOTH,
        {"batch": "run", "covariate": "age"},
    ),
    "control treated --repeated animal": (True, _BOTH, {"repeated": "animal"}),
    "control treated --interaction day --repeated animal": (
        True,
        _BOTH,
        {"interaction": "day", "repeated": "animal"},
    ),
    "--trend day --paired animal": (True, (), {"trend": "day", "paired": "animal"}),
    "--trend day --interaction condition --repeated animal": (
        True,
        (),
        {"trend": "day", "interaction": "condition", "repeated": "animal"},
    ),
}


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        speed(Path(scratch) / "large", samples=1000, rspots=3000)
        calibration(Path(scratch), _NULL_RSPOTS)
        designs(Path(scratch), _NULL_RSPOTS)


def speed(folder: Path, samples: int, rspots: int) -> None:
    """Time whole commands, from the start of Python to the last line printed."""
    sizes = {"control": samples // 2, "treated": samples - samples // 2}
    files = write_table(folder / "in", *simulate_table(sizes, rspots, changed=0.1, missing=0.05))
    print(f"{samples} samples of {rspots} Rspots, 5% blank; seconds, median of {_REPEATS}")
    print(f"{_seconds('import', folder, *files):6.2f}  import (once)")
    compare = ["compare", "control", "treated"]
    for command, *arguments in (
        ["sql", "select * from csamples"],
        compare,
        [*compare, "--test", "welch"],
        [*compare, "--normalize", "quantile"],
        ["pca"],
    ):
        times = [_seconds(command, folder, *arguments, "--format", "csv") for _ in range(_REPEATS)]
        print(f"{statistics.median(times):6.2f}  {command} {' '.join(arguments)}")


def calibration(scratch: Path, rspots: int) -> None:
    """With no change, a share x of the p-values should lie below x."""
    print(f"\n{rspots} Rspots that do not change, 6 samples against 6")
    print("blank  test              p < 0.01  p < 0.05  p < 0.5  q < 0.05  Kolmogorov-Smirnov p")
    for missing in (0.0, 0.2):
        table = simulate_table({"a": 6, "b": 6}, rspots, missing=missing)
        project = o2pdb.open(scratch / f"null-{missing}")
        project.import_files(*write_table(scratch / f"in-{missing}", *table))
        for test in ("moderated", "moderated-trend", "welch", "wilcoxon"):
            result = project.compare("a", "b", test=test)
            p_values = result["p_value"].dropna()
            shares = "".join(f"{(p_values < x).mean():10.4f}" for x in (0.01, 0.05, 0.5))
            print(
                f"{missing:5.0%}  {test:16}{shares}{(result['q_value'] < 0.05).sum():9}"
                f"{stats.kstest(p_values, 'uniform').pvalue:12.2g}"
            )


def designs(scratch: Path, rspots: int, animals: int = 12, seed: int = 1) -> None:
    print(f"\n{rspots} Rspots that do not change, in {animals} animals; the share with p < 0.05")
    print("no blanks  20% blank  compare ...")
    projects = {}
    for is_repeated, missing in product((False, True), (0.0, 0.2)):
        days, between = ((0, 2, 7), 1.0) if is_repeated else ((0,), 0.0)
        study = simulate_study(
            animals, rspots, seed=seed, days=days, missing=missing, between_animals=between
        )
        folder = scratch / f"study-{is_repeated}-{missing}"
        projects[is_repeated, missing] = o2pdb.open(folder)
        projects[is_repeated, missing].import_files(*write_table(folder / "in", *study))
    for name, (is_repeated, groups, options) in DESIGNS.items():
        results = (projects[is_repeated, each].compare(*groups, **options) for each in (0.0, 0.2))
        shares = ((result["p_value"].dropna() < 0.05).mean() for result in results)
        print("".join(f"{share:9.4f}  " for share in shares) + name)


def _seconds(*arguments: object) -> float:
    start = time.perf_counter()
    command = [sys.executable, "-m", "o2pdb", *map(str, arguments)]
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start
