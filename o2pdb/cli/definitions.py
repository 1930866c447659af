"""Commands that define things and change how the data is used."""

from typing import Annotated

import typer

import o2pdb
from o2pdb.cli.app import CsdOption, Format, ProjectPath, assignments, command, say, show
from o2pdb.errors import O2pdbError
from o2pdb.text.words import counted

Kind = Annotated[
    str, typer.Argument(metavar="KIND", help="condition, condition-list, rspot-list or ptm-group.")
]
Name = Annotated[str, typer.Argument(metavar="NAME")]
Rspot = Annotated[str, typer.Argument(metavar="RSPOT", help="An Rspot's id or label.")]


@command("define")
def define(
    project: ProjectPath,
    kind: Kind,
    name: Name,
    members: Annotated[
        list[str] | None,
        typer.Argument(metavar="MEMBER...", help="Samples, conditions in order, or Rspots."),
    ] = None,
    query: Annotated[
        str | None, typer.Option(metavar="SQL", help="Take the members from its first column.")
    ] = None,
    combine: Annotated[
        str | None,
        typer.Option(
            metavar="HOW", help="union, intersection or difference of the Rspot lists named."
        ),
    ] = None,
    title: Annotated[str | None, typer.Option(metavar="TEXT", help="A description.")] = None,
    csd: CsdOption = None,
) -> None:
    """Define a condition, a condition list, an Rspot list or a PTM group, or define it anew.

    \b
    Examples:
      o2pdb define my-gels condition early control-1 treated-1
      o2pdb define my-gels condition-list course control treated
      o2pdb define my-gels rspot-list both up strong --combine intersection
    """
    opened = o2pdb.open(project, csd)
    if query and members:
        raise O2pdbError("Give either the members or --query, not both.")
    found = opened.sql(query).iloc[:, 0] if query else members or []
    count = opened.define(kind, name, found, title=title, combine=combine)
    say(f"Defined {name}, with {counted(count, 'member')}.")


@command("undefine")
def undefine(project: ProjectPath, kind: Kind, name: Name, csd: CsdOption = None) -> None:
    """Remove a definition. Its samples and Rspots stay.

    \b
    Example:
      o2pdb undefine my-gels condition early
    """
    o2pdb.open(project, csd).undefine(kind, name)
    say(f"Removed {name}.")


@command("exclude")
def exclude(
    project: ProjectPath,
    samples: Annotated[list[str] | None, typer.Argument(metavar="SAMPLE...")] = None,
    reason: Annotated[str | None, typer.Option(metavar="TEXT", help="For the report.")] = None,
    undo: Annotated[bool, typer.Option("--undo", help="Take the samples back.")] = False,
    csd: CsdOption = None,
) -> None:
    """Leave samples out of normalisation and statistics, and list all that are left out.

    \b
    Example:
      o2pdb exclude my-gels control-3 --reason "torn gel"
    """
    show(o2pdb.open(project, csd).exclude(*samples or (), reason=reason, undo=undo), Format.table)


@command("normalize")
def normalize(
    project: ProjectPath,
    method: Annotated[
        str | None,
        typer.Argument(
            metavar="METHOD",
            help="none, total, median-ratio, local, quantile, loess or reference:LIST.",
        ),
    ] = None,
    csd: CsdOption = None,
) -> None:
    """Switch the normalisation, or show the current one. The quantities are never changed.

    \b
    Example:
      o2pdb normalize my-gels loess
    """
    show(o2pdb.open(project, csd).normalize(method), Format.table)


@command("annotate")
def annotate(
    project: ProjectPath,
    rspot: Rspot,
    fields: Annotated[
        list[str] | None,
        typer.Argument(metavar="FIELD=VALUE...", help="An empty value removes the field."),
    ] = None,
    number: Annotated[
        int, typer.Option(metavar="N", help="Which protein, of a spot that holds several.")
    ] = 1,
    csd: CsdOption = None,
) -> None:
    """Say what is known of an Rspot's protein, and show it. For many Rspots, import a table.

    \b
    Example:
      o2pdb annotate my-gels 12 uniprot_id=P60709 protein=Actin "note=cut on Monday"
    """
    given = assignments(fields, "uniprot_id=P60709")
    show(o2pdb.open(project, csd).annotate(rspot, given, number=number), Format.table)
