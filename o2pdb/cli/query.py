"""Commands that read the database."""

from typing import Annotated

import typer

import o2pdb
from o2pdb.cli.app import CsdOption, Format, FormatOption, ProjectPath, command, show


@command("sql")
def sql(
    project: ProjectPath,
    query: Annotated[str, typer.Argument(metavar="QUERY", help="SQL, in quotes.")],
    style: FormatOption = Format.table,
    write: Annotated[bool, typer.Option("--write", help="Let it change the database.")] = False,
    csd: CsdOption = None,
) -> None:
    """Query the database.

    \b
    Examples:
      o2pdb sql my-gels "select * from expression limit 10"
      o2pdb sql my-gels "select * from sample_spots" --format csv > spots.csv
    """
    show(o2pdb.open(project, csd).sql(query, write=write), style)
