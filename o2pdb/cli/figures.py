"""Commands that draw."""

from pathlib import Path
from typing import Annotated

import typer

import o2pdb
from o2pdb.cli.app import CsdOption, ProjectPath, command, say


@command("plot")
def plot(
    project: ProjectPath,
    kind: Annotated[
        str,
        typer.Argument(
            metavar="KIND", help="map, mosaic, overlay, volcano, profile, heatmap or pca."
        ),
    ],
    out: Annotated[Path, typer.Argument(metavar="OUT", help="A .png, .svg or .pdf file.")],
    subjects: Annotated[list[str] | None, typer.Argument(metavar="SUBJECT...")] = None,
    csd: CsdOption = None,
) -> None:
    """Draw a figure.

    \b
    The subjects of each kind:
      map, volcano, heatmap   the conditions of a comparison; default: the latest
      mosaic, profile         an Rspot, and then any conditions or a condition list
      overlay                 a sample, to lay over the Rsample
      pca                     any conditions or a condition list

    \b
    Examples:
      o2pdb plot my-gels volcano volcano.pdf control treated
      o2pdb plot my-gels mosaic spot-12.png 12
    """
    o2pdb.open(project, csd).plot(kind, *subjects or (), out=out)
    say(f"Wrote {out}")


@command("report")
def report(
    project: ProjectPath,
    out: Annotated[Path, typer.Argument(metavar="OUT.html", help="The file to write.")],
    comparison: Annotated[
        str | None, typer.Option(metavar="NAME", help="Show only this one, as compare named it.")
    ] = None,
    csd: CsdOption = None,
) -> None:
    """Write one HTML file with quality, PCA, comparisons, the top spots and the methods.

    It shows the comparisons that were made with o2pdb compare, or else one of all conditions.

    \b
    Example:
      o2pdb report my-gels report.html
    """
    o2pdb.open(project, csd).report(out, comparison=comparison)
    say(f"Wrote {out}")
