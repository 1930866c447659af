"""The command that shares a database."""

from typing import Annotated

import typer

import o2pdb
from o2pdb.cli.app import CsdOption, Format, ProjectPath, command, show


@command("publish")
def publish(
    project: ProjectPath,
    url: Annotated[str, typer.Argument(metavar="URL", help="Of a PostgreSQL database.")],
    schema: Annotated[
        str | None, typer.Option(metavar="NAME", help="Default: the server's, usually public.")
    ] = None,
    csd: CsdOption = None,
) -> None:
    """Copy the tables and the views' contents to PostgreSQL, all or nothing.

    \b
    Example:
      o2pdb publish my-gels postgresql://me@localhost/lab --schema liver
    """
    show(o2pdb.open(project, csd).publish(url, schema=schema), Format.table)
