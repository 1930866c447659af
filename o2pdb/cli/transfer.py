"""Commands that move data in and out."""

from pathlib import Path
from typing import Annotated

import typer

import o2pdb
from o2pdb.cli.app import CsdOption, Format, ProjectPath, command, say, show


@command("import")
def import_files(
    project: ProjectPath,
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Files or folders.")],
    csd: CsdOption = None,
) -> None:
    """Import files or folders, told apart by their content. Makes the project if it is new.

    \b
    Example:
      o2pdb import my-gels old-project
    """
    show(o2pdb.open(project, csd).import_files(*paths), Format.table)


@command("export")
def export(
    project: ProjectPath,
    name: Annotated[str, typer.Argument(metavar="FORMAT", help="See docs/formats.md.")],
    out: Annotated[Path, typer.Argument(metavar="OUT", help="The file or folder to write.")],
    sample: Annotated[
        str | None, typer.Option(metavar="NAME", help="For a format that holds one sample.")
    ] = None,
    csd: CsdOption = None,
) -> None:
    """Write the project, or a part of it, in another format.

    \b
    Example:
      o2pdb export my-gels open2dprot exported
    """
    o2pdb.open(project, csd).export(name, out, sample=sample)
    say(f"Wrote {out}")
