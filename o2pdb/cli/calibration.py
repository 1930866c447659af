"""Commands that give the spots their pI and weight."""

from typing import Annotated

import typer

import o2pdb
from o2pdb.cli.app import CsdOption, Format, ProjectPath, assignments, command, show
from o2pdb.cli.definitions import Rspot


@command("strip")
def strip(
    project: ProjectPath,
    ph: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="PH...", help="At the left and the right end, or POSITION=PH in any unit."
        ),
    ] = None,
    ends: Annotated[
        str | None,
        typer.Option(metavar="X,X", help="On the scan. Default: where the spots end."),
    ] = None,
    sample: Annotated[
        str | None, typer.Option(metavar="NAME", help="Whose scan. Default: the Rsample's.")
    ] = None,
    undo: Annotated[bool, typer.Option("--undo", help="Stop using the strip.")] = False,
    csd: CsdOption = None,
) -> None:
    """Give the strip's pH range, from which every Rspot gets a pI, or show it.

    \b
    Examples:
      o2pdb strip my-gels 4 7 --ends 30,740
      o2pdb strip my-gels 0=3 10=4.5 60=6.2 100=10
    """
    gradient = assignments(ph, "60=6.2") if any("=" in word for word in ph or ()) else ph or ()
    places = ends.split(",") if ends else None
    marks = o2pdb.open(project, csd).strip(gradient, ends=places, sample=sample, undo=undo)
    show(marks, Format.table)


@command("calibrate")
def calibrate(
    project: ProjectPath,
    rspot: Rspot,
    pi: Annotated[float | None, typer.Option("--pi", help="Its isoelectric point.")] = None,
    mw_kda: Annotated[float | None, typer.Option(help="Its molecular weight in kDa.")] = None,
    undo: Annotated[bool, typer.Option("--undo", help="Stop using this Rspot.")] = False,
    csd: CsdOption = None,
) -> None:
    """Give an Rspot's known pI or weight. It refines the strip and ladder, or stands in for them.

    \b
    Example:
      o2pdb calibrate my-gels 12 --pi 5.3 --mw-kda 42
    """
    show(o2pdb.open(project, csd).calibrate(rspot, pi=pi, mw_kda=mw_kda, undo=undo), Format.table)


@command("ladder")
def ladder(
    project: ProjectPath,
    sample: Annotated[str, typer.Argument(metavar="SAMPLE", help="One with a marker lane.")],
    weights: Annotated[
        list[str] | None,
        typer.Argument(metavar="KDA...", help="One for each band, heaviest first, or 'skip'."),
    ] = None,
    lane: Annotated[
        int | None, typer.Option(metavar="N", help="Which of several marker lanes.")
    ] = None,
    at: Annotated[
        list[str] | None,
        typer.Option(
            metavar="X,Y", help="A band's place, once for each weight. Default: as found."
        ),
    ] = None,
    undo: Annotated[bool, typer.Option("--undo", help="Stop using its ladders.")] = False,
    csd: CsdOption = None,
) -> None:
    """List a sample's marker bands, or give their weights, from which every Rspot gets its own.

    \b
    Examples:
      o2pdb ladder my-gels control-1
      o2pdb ladder my-gels control-1 97 66 45 skip 30 20.1 14.4
      o2pdb ladder my-gels control-1 97 45 14.4 --at 20,95 --at 21,300 --at 24,690
    """
    places = [place.split(",") for place in at or ()]
    bands = o2pdb.open(project, csd).ladder(sample, weights or (), lane=lane, at=places, undo=undo)
    show(bands, Format.table)
