"""Commands that run the pipeline and report on it."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import o2pdb
from o2pdb.cli.app import (
    SAMPLES_FAILED,
    CsdOption,
    Format,
    FormatOption,
    ProjectPath,
    command,
    say,
    show,
)
from o2pdb.workspace.folder import Folder

if TYPE_CHECKING:
    import pandas as pd

_MOST_ROWS = 30  # a longer summary lists only the samples that need a look

JobsOption = Annotated[
    int | None,
    typer.Option(min=1, metavar="N", help="Samples to work on at once. Default: one per core."),
]


@command("run")
def run(
    project: ProjectPath,
    reference: Annotated[
        str | None,
        typer.Option(metavar="SAMPLE", help="The Rsample. Default: as before, else a typical one."),
    ] = None,
    jobs: JobsOption = None,
    until: Annotated[
        str | None,
        typer.Option(
            metavar="STAGE",
            help="Stop after accession, segment, landmark, pair, build or quantify.",
        ),
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Send the work to the Dask cluster at this address."),
    ] = None,
    csd: CsdOption = None,
) -> None:
    """Find, match and measure the spots of all scans.

    Only what is missing or stale is done. The exit status is 1 if a sample had to be left out.

    \b
    Examples:
      o2pdb run my-gels
      o2pdb run my-gels --reference control-3 --until segment
    """
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # a run uses one; idle ones spin at first
    opened = o2pdb.open(project, csd)
    samples = opened.run(
        reference=reference, jobs=jobs, until=until, scheduler=scheduler, progress=True
    )
    _summarise(opened, samples)
    _name_the_viewer(project, csd)
    if (samples["state"] == "failed").any():
        raise typer.Exit(SAMPLES_FAILED)


@command("status")
def status(project: ProjectPath, style: FormatOption = Format.table, csd: CsdOption = None) -> None:
    """Show what exists, what is stale and what looks wrong.

    \b
    Example:
      o2pdb status my-gels
    """
    samples = o2pdb.open(project, csd).status()
    if style != Format.table:
        show(samples, style)
        return
    show(_readable(samples), style)
    for column, label in (("warnings", ""), ("problem", " is left out")):
        for row in samples.dropna(subset=column).itertuples():
            typer.echo(f"\n{row.sample}{label}: {getattr(row, column)}.")
    if assumptions := samples.attrs["assumptions"]:
        typer.echo("\n" + "\n".join(assumptions))
    if samples["state"].isin(["missing", "stale"]).any():
        typer.echo(f"\nBring it up to date with: o2pdb run {_arguments(project, csd)}")
    else:
        typer.echo("\nEverything is up to date.")


@command("demo")
def demo(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    jobs: JobsOption = None,
) -> None:
    """Simulate an experiment with two conditions, analyse it, and write its report.

    \b
    Example:
      o2pdb demo demo-project
    """
    from o2pdb.demo.experiment import write_demo

    say(f"Simulating gels in {folder}")
    write_demo(folder)
    opened = o2pdb.open(folder)
    _summarise(opened, opened.run(jobs=jobs, progress=True))
    changes = opened.compare("control", "treated")
    typer.echo(
        f"\n{(changes['q_value'] < 0.05).sum()} Rspots differ between the conditions (q < 0.05)."
    )
    typer.echo(f'See them with: o2pdb compare "{folder}" control treated')
    opened.report(opened.path / "report.html")
    typer.echo(f"Report: {opened.path / 'report.html'}")
    _name_the_viewer(folder)


def _summarise(project: o2pdb.Project, samples: pd.DataFrame) -> None:
    failed = samples["state"] == "failed"
    if not samples.attrs["steps_done"]:
        say("Nothing to do: everything is up to date.")
    listed = (
        samples if len(samples) <= _MOST_ROWS else samples[failed | samples["warnings"].notna()]
    )
    if len(listed):
        show(_readable(listed), Format.table)
        typer.echo()
    if done := (samples["state"] == "done").sum():
        rspots, extra = project.sql("select count(*), count_if(is_erspot) from rspots").iloc[0]
        typer.echo(
            f"{rspots} Rspots ({extra} not on the Rsample) in {done} of {len(samples)} samples."
        )
    for line in samples.attrs["assumptions"]:
        typer.echo(line)
    typer.echo(f"Database: {project.database}")
    if (pictures := Folder.at(project.database).pictures).is_dir():
        typer.echo(f"Pictures: {pictures}")


def _name_the_viewer(project: Path, csd: str | None = None) -> None:
    typer.echo(f"Go on in the browser: o2pdb view {_arguments(project, csd)}")


def _arguments(project: Path, csd: str | None) -> str:
    return f'"{project}"' + f' --csd "{csd}"' * bool(csd)


def _readable(samples: pd.DataFrame) -> pd.DataFrame:
    table = samples.assign(
        sample=samples["sample"] + samples["is_rsample"].map({True: " (Rsample)", False: ""}),
        state=samples["state"] + samples["stage"].map(lambda s: f" at {s}", "ignore").fillna(""),
    )
    columns = ["sample", "condition", "spots", "landmarks", "pairs", "state"]
    return table[columns].dropna(axis="columns", how="all")
