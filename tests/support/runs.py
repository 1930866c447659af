"""Helpers for tests."""

import shutil
import socket
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from o2pdb.cli import app
from o2pdb.demo.simulator import draw_spots

ROOT = Path(__file__).parent.parent


def shared(relative):
    """A path among other people's data, which lies beside the checkout and is not part of it."""
    path = ROOT.parent / "shared" / "data" / relative
    if not path.exists():
        pytest.skip(f"needs ../shared/data/{relative}, which is not distributed with o2pdb")
    return path


def copy_shared(relative, target):
    """Copy shared files into a folder that can be written to."""
    source = shared(relative)
    for file in source.rglob("*") if source.is_dir() else [source]:
        if file.is_file():
            copy = target / file.relative_to(source if source.is_dir() else source.parent)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, copy)
    return target


def cli(*arguments):
    """Run a command in this process. An exception that escapes it fails the test."""
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def start(*arguments, **options):
    """Start a command in a process of its own."""
    command = [sys.executable, "-m", "o2pdb", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, cwd=ROOT, encoding="utf-8", **pipes, **options)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def gaussians(rows, shape=(120, 120), noise=1.0, background=20.0, seed=0):
    """A density image of spots given as (x, y, sx, sy, height)."""
    spots = pd.DataFrame(rows, columns=["x", "y", "sx", "sy", "height"], dtype=float)
    density = draw_spots(spots.eval("volume = 6.283185307 * sx * sy * height"), shape)
    return (density + np.random.default_rng(seed).normal(background, noise, shape)).astype("f4")


def spot_list(points, **columns):
    """A spot frame numbered from 1."""
    x, y = np.array(points, float).reshape(-1, 2).T
    defaults = {"spot_nbr": np.arange(1, len(x) + 1), "x": x, "y": y, "density_prime": 1.0}
    return pd.DataFrame(defaults | columns)


def steps(project):
    """When each step was done, by stage and sample."""
    rows = project.sql("select stage, coalesce(sample, '') as sample, finished_at from provenance")
    return {(row.stage, row.sample): row.finished_at for row in rows.itertuples()}


def redone(project, **options):
    """Run, and return the samples that each stage worked on."""
    before, worked = steps(project), {}
    project.run(**options)
    for (stage, sample), finished in steps(project).items():
        if before.get((stage, sample)) != finished:
            worked.setdefault(stage, set()).add(sample)
    return worked


def contents(project):
    """Every table, sorted and without the times of day."""
    names = project.sql("select table_name from duckdb_tables()")["table_name"]
    select = "select columns(c -> c not like '%\\_at' escape '\\') from {} order by all"
    return {name: project.sql(select.format(name)) for name in names}


def assert_same_contents(one, other):
    for (name, mine), theirs in zip(contents(one).items(), contents(other).values(), strict=True):
        pd.testing.assert_frame_equal(mine, theirs, check_exact=True, obj=name)
