"""Commands that move data in and out."""

import re
from pathlib import Path
from textwrap import indent
from typing import Annotated

import typer

import o2pdb
from o2pdb.cli.app import CsdOption, Format, ProjectPath, assignments, command, say, show
from o2pdb.errors import O2pdbError


@command("import")
def import_files(
    project: ProjectPath,
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Files or folders.")],
    rspot: Annotated[
        str | None, typer.Option(metavar="ID", help="For identifications: the Rspot that was cut.")
    ] = None,
    sample: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="For cross-links: the sample that was searched."),
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=ROLE",
            help="For a table: a column is the id, a sample, x, y, an annotation, the quantity, "
            "the sample-name, or to ignore. NAME may hold *. May be repeated.",
        ),
    ] = None,
    log: Annotated[
        str | None,
        typer.Option(metavar="BASE", help="For a table of logarithms: 2, 10, e, or else none."),
    ] = None,
    sheet: Annotated[
        str | None, typer.Option(metavar="NAME", help="For a workbook: the one sheet to read.")
    ] = None,
    csd: CsdOption = None,
) -> None:
    """Import files or folders, told apart by their content. Makes the project if it is new.

    \b
    Examples:
      o2pdb import my-gels old-project
      o2pdb import my-gels mascot.mzid --rspot 12
      o2pdb import my-study volumes.xlsx samples.csv --column "Hits=annotation" --log 2
    """
    columns = assignments(column, "Hits=annotation", last_sign=True)
    done = o2pdb.open(project, csd).import_files(
        *paths, rspot=rspot, sample=sample, columns=columns, log=log, sheet=sheet
    )
    for file, account in done.loc[done["account"] != "", ["file", "account"]].to_numpy():
        say(f"{Path(file).name}\n{indent(account, '  ')}")
    show(done.drop(columns="account"), Format.table)


@command("export")
def export(
    project: ProjectPath,
    name: Annotated[str, typer.Argument(metavar="FORMAT", help="One of those above.")],
    out: Annotated[Path, typer.Argument(metavar="OUT", help="The file or folder to write.")],
    sample: Annotated[
        str | None, typer.Option(metavar="NAME", help="For a format that holds one sample.")
    ] = None,
    view: Annotated[
        str | None, typer.Option(metavar="NAME", help="For csv, parquet and xlsx: which view.")
    ] = None,
    rspots: Annotated[
        str | None, typer.Option(metavar="LIST", help="For picklist: which Rspots.")
    ] = None,
    marker: Annotated[
        list[str] | None,
        typer.Option(metavar="X,Y", help="For picklist: a reference mark. May be repeated."),
    ] = None,
    search: Annotated[
        str | None, typer.Option(metavar="NAME", help="For proxl: which cross-link search.")
    ] = None,
    csd: CsdOption = None,
) -> None:
    """Write the project, or a part of it, in another format.

    \b
    Formats:
      xlsx                 A workbook of quantities, samples and comparisons
      csv, parquet         One view, by default expression
      anndata              Samples × spots, as .h5ad
      picklist             Places on one gel, for a spot cutter
      miape-ge, miape-gi   MIAPE reports of the gels and of their analysis
      gelml, omicsdi       The gels' protocols; an entry for a repository
      mzdata, proxl        A sample's spectra; a search's cross-links
      open2dprot           The project as Open2Dprot's XML files
      open2dprot-txt       The same as tab-delimited text
      accession, ssf, landmark, spf, csd   One kind of those files

    \b
    Examples:
      o2pdb export my-gels xlsx results.xlsx
      o2pdb export my-gels picklist picks.txt --sample treated-1 --rspots changed
      o2pdb export my-gels open2dprot exported
    """
    markers = [_point(text) for text in marker] if marker else None
    o2pdb.open(project, csd).export(
        name, out, view=view, rspots=rspots, markers=markers, sample=sample, search=search
    )
    say(f"Wrote {out}")


def _point(text: str) -> tuple[float, float]:
    if not (found := re.fullmatch(r" *(\d+\.?\d*) *, *(\d+\.?\d*) *", text)):
        raise O2pdbError(f"'{text}' is no position. Write x and y in pixels, such as 116,724.")
    return float(found[1]), float(found[2])
