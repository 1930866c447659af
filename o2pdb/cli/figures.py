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
            metavar="KIND", help="map, coverage, mosaic, overlay, volcano, profile, heatmap or pca."
        ),
    ],
    out: Annotated[Path, typer.Argument(metavar="OUT", help="A .png, .svg or .pdf file.")],
    subjects: Annotated[list[str] | None, typer.Argument(metavar="SUBJECT...")] = None,
    spots: Annotated[
        str | None,
        typer.Option(metavar="LIST", help="For a map: an Rspot list, or Rspots between commas."),
    ] = None,
    sample: Annotated[
        str | None, typer.Option(metavar="NAME", help="The gel to show. Default: the Rsample.")
    ] = None,
    width: Annotated[
        str | None, typer.Option(metavar="MM", help="Or single (85) or double (174, the default).")
    ] = None,
    true_size: Annotated[
        bool, typer.Option("--true-size", help="To lay under the gel when cutting.")
    ] = False,
    renumber: Annotated[bool, typer.Option("--renumber", help="From 1, in place of ids.")] = False,
    table: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The matching table, as .csv or .xlsx.")
    ] = None,
    csd: CsdOption = None,
) -> None:
    """Draw a figure.

    \b
    The subjects of each kind:
      map, volcano, heatmap   the conditions of a comparison; default: the latest
      coverage                the stain and its blots; default: the latest
      mosaic, profile         an Rspot, and then any conditions or a condition list
      overlay                 a sample, to lay over the Rsample
      pca                     any conditions or a condition list

    \b
    Examples:
      o2pdb plot my-gels volcano volcano.pdf control treated
      o2pdb plot my-gels map figure-1.pdf --width single --renumber --table table-1.xlsx
      o2pdb plot my-gels mosaic spot-12.png 12
    """
    o2pdb.open(project, csd).plot(
        kind,
        *subjects or (),
        out=out,
        spots=spots,
        sample=sample,
        width=width,
        true_size=true_size,
        renumber=renumber,
        table=table,
    )
    say(f"Wrote {out}{f' and {table}' if table else ''}")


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
