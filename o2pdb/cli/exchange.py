"""Commands for exchanging XML."""

from pathlib import Path
from typing import Annotated

import typer

from o2pdb.cli.app import USER_ERROR, Format, ProjectPath, command, say, show


@command("validate")
def validate(
    paths: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Files or folders.")],
) -> None:
    """Check Open2Dprot files, each and against each other, without importing them.

    The exit status is 2 if an import would refuse one.

    \b
    Example:
      o2pdb validate old-project/xml/gel-1-SSF.xml
    """
    from o2pdb.importers.open2dprot import loading

    files = loading.validate(paths)
    is_sound = files["problem"] == ""
    if is_sound.any():
        show(files[is_sound].drop(columns="problem"), Format.table)
    for problem in files["problem"][~is_sound]:
        say(f"Error: {problem}")
    if not is_sound.all():
        raise typer.Exit(USER_ERROR)


@command("metadata")
def metadata(project: ProjectPath) -> None:
    """Add to o2pdb.toml a commented template for the study's metadata.

    What the file holds already stays as it is.

    \b
    Example:
      o2pdb metadata my-gels
    """
    from o2pdb.workspace.folder import Folder
    from o2pdb.workspace.metadata import write_template

    path, added = write_template(Folder.at(project, "csd"))
    say(f"Added {', '.join(added)} to {path}" if added else f"{path} has all sections already.")
