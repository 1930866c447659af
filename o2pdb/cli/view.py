"""The command that starts the viewer."""

from typing import Annotated

import typer

import o2pdb
from o2pdb.cli.app import CsdOption, ProjectPath, command


@command("view")
def view(
    project: ProjectPath,
    port: Annotated[
        int, typer.Option("--port", min=0, max=65535, help="The port; 0 is any free one.")
    ] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the URL.")] = False,
    csd: CsdOption = None,
) -> None:
    """Do the whole job in the browser, from scans to a pick list.

    The folder may be empty, or hold scans that were never run. Stop with Ctrl+C.

    \b
    Examples:
      o2pdb view my-gels
      o2pdb view my-gels --no-browser --port 8765
    """
    o2pdb.open(project, csd).view(port=port, browser=not no_browser)
