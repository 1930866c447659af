"""Whether the hand-written vectors of `kernels.lanes` pay, in each kernel that uses them.

A copy of the package is made with one lane instead of eight, which turns the same kernels into
plain loops, and both are timed in processes of their own.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import timeit
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

import o2pdb
from o2pdb.consensus import bells, sweeps
from o2pdb.consensus.alignment.agreement import Agreement
from o2pdb.consensus.alignment.guides import COARSE, FINE, factor_of
from o2pdb.consensus.alignment.search import far_steps
from o2pdb.consensus.canvas import Canvas
from o2pdb.consensus.patches import Patches
from o2pdb.imaging import filters
from o2pdb.imaging.curvature import Curvature
from o2pdb.imaging.rays import along_rays
from o2pdb.imaging.resample import warp_image
from o2pdb.kernels.lanes import LANES
from o2pdb.matching.cloud import Cloud
from o2pdb.matching.patterns import seed_matches

_SHAPE, _SPOTS, _SIGMA = (1024, 1024), 2000, 2.5  # a gel as the kernels get it
_REACH = 4  # of a patch, in SDs
_BLOCK = 8  # pixels, for shrinking, enlarging and opening
_GAP = 26  # pixels between the nodes of a mesh
_REPEATS = 25


def _calls() -> dict[str, Callable[[], object]]:
    random = np.random.default_rng(1)
    points = random.uniform(0, _SHAPE[0], (_SPOTS, 2))
    spots, peaks = bells.round_bells(points, _SIGMA), random.lognormal(4, 1, _SPOTS)
    patches = Patches.around(points, np.full(points.shape, _REACH * _SIGMA), _SHAPE)
    shapes = bells.drawn(spots, patches, peaks)
    noise = random.normal(size=_SHAPE).astype(np.float32)
    image, weights = shapes.painted() + noise, np.ones_like(noise)
    prior, precision = np.zeros((_SPOTS, sweeps.TERMS)), np.ones((_SPOTS, sweeps.TERMS))
    inverse = np.linalg.inv(sweeps.normal_matrices(shapes, weights) + np.eye(sweeps.TERMS))
    small, curvature = filters.shrink(image, _BLOCK), Curvature.of(filters.blur(image, 2), 2)
    frame = pd.DataFrame(points, columns=["x", "y"])
    cloud = Cloud.of(frame.assign(density_prime=shapes.sums, sx=_SIGMA, sy=_SIGMA))
    canvas = Canvas(_SHAPE, _SIGMA, _GAP)
    coarse, fine = (filters.shrink(noise, factor_of(canvas, level)) for level in (COARSE, FINE))
    agreement = Agreement.of(fine, fine, canvas)
    return {
        "drawing bells": lambda: bells.drawn(spots, patches, peaks),
        "taking moments": lambda: bells.moments(spots, shapes),
        "painting patches": shapes.painted,
        "multiplying patches": lambda: shapes.times(image),
        "summing under patches": lambda: shapes.dot(image),
        "normal matrices": lambda: sweeps.normal_matrices(shapes, weights),
        "a sweep of the fit": lambda: sweeps.sweep(
            shapes, weights, image.copy(), prior.copy(), prior, precision, inverse
        ),
        "finding peaks": lambda: curvature.peaks(4),
        "shrinking": lambda: filters.shrink(image, _BLOCK),
        "enlarging": lambda: filters.enlarge(small, _BLOCK, _SHAPE),
        "opening": lambda: filters.opening(image, _BLOCK),
        "sampling rays": lambda: along_rays(image, points, 8, _SIGMA / 2, 28),
        "warping": lambda: warp_image(image, lambda at: 0.99 * at + 3, _SHAPE),
        "warping by a cubic": lambda: warp_image(
            image, lambda at: 0.99 * at + 3, _SHAPE, cubic=True
        ),
        "searching far moves": lambda: far_steps(coarse, coarse, agreement, canvas),
        "matching patterns": lambda: seed_matches(cloud, cloud, 200, 100),
    }


def _milliseconds() -> dict[str, float]:
    """The quickest of several calls, which leaves out the one that compiles."""
    return {
        name: 1000 * min(timeit.repeat(call, number=1, repeat=_REPEATS))
        for name, call in _calls().items()
    }


def _with_lanes(count: int) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as scratch:
        package = shutil.copytree(Path(o2pdb.__file__).parent, Path(scratch, "o2pdb"))
        lanes = package / "kernels" / "lanes.py"
        before, found, after = lanes.read_text(encoding="utf-8").partition(f"LANES = {LANES}")
        assert found
        lanes.write_text(f"{before}LANES = {count}{after}", encoding="utf-8")
        command = [sys.executable, "-P", __file__]
        return dict(
            json.loads(subprocess.check_output(command, env=os.environ | {"PYTHONPATH": scratch}))
        )


def main() -> None:
    times = pd.DataFrame({"plain ms": _with_lanes(1), "lanes ms": _with_lanes(LANES)})
    print(times.assign(gain=times["plain ms"] / times["lanes ms"]).round(2).to_string())


if __name__ == "__main__":
    print(json.dumps(_milliseconds()))
