"""The `o2pdb` command. Each command calls one method of a project and shows the result."""

from o2pdb.cli import pipeline, query
from o2pdb.cli.app import app

__all__ = ["app", "main", "pipeline", "query"]


def main() -> None:
    import sys

    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            # Windows gives a pipe its local code page, which cannot hold every sample's name.
            stream.reconfigure(encoding="utf-8", errors="replace")
    app(prog_name="o2pdb", windows_expand_args=False)
