"""The command for an antibody's coverage."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

import o2pdb
from o2pdb.cli.app import CsdOption, Format, FormatOption, ProjectPath, command, show

if TYPE_CHECKING:
    import pandas as pd


@command("coverage")
def coverage(
    project: ProjectPath,
    stain: Annotated[str, typer.Argument(metavar="STAIN", help="The sample with all proteins.")],
    blots: Annotated[list[str], typer.Argument(metavar="BLOT...", help="Those of the antibody.")],
    by: Annotated[
        str | None,
        typer.Option(metavar="WHAT", help="Only one table: by spot, quadrant or threshold."),
    ] = None,
    threshold: Annotated[
        float, typer.Option(metavar="N", help="A blot's least spot, in its standard errors.")
    ] = 10.0,
    stain_threshold: Annotated[float, typer.Option(metavar="N", help="The stain's.")] = 10.0,
    split_pi: Annotated[
        float | None, typer.Option(metavar="PI", help="Where the quadrants meet.")
    ] = None,
    split_kda: Annotated[float | None, typer.Option(metavar="KDA", help="Likewise.")] = None,
    keep: Annotated[bool, typer.Option(help="Whether the report is to have it.")] = True,
    style: FormatOption = Format.table,
    csd: CsdOption = None,
) -> None:
    """Find what share of a stained gel's spots an antibody recognises on its blot.

    The table gives the counts and percentages. csv and json have a row for each spot that shows on
    either image. To overrule a spot, open Coverage in o2pdb view.

    \b
    Examples:
      o2pdb coverage hcp stain blot
      o2pdb coverage hcp stain rabbit goat --split-kda 40 --by quadrant --format csv
    """
    from o2pdb.analysis.coverage.counting import FORMULAS, Request

    request = Request(stain, tuple(blots), threshold, stain_threshold, split_pi, split_kda)
    count = partial(o2pdb.open(project, csd)._coverage, request, keep)
    if by or style != Format.table:
        show(count(by or "spot")[0], style)
        return
    counts, trials = count("quadrant", "threshold")
    show(_rounded(counts), style)
    typer.echo()
    for name, formula in FORMULAS.items():
        typer.echo(f"{name} = {formula}")
    if len(trials):
        typer.echo("\nAt other thresholds, on one image at a time:")
        show(_rounded(trials), style)


def _rounded(counts: pd.DataFrame) -> pd.DataFrame:
    shown = counts if counts["left_out"].any() else counts.drop(columns="left_out")
    percent = shown.filter(like="coverage").map("{:.1f}%".format, na_action="ignore")
    return shown.assign(**percent)
