"""The `o2pdb` command. Each command calls one method of a project and shows the result."""

import pkgutil
import sys
from importlib import import_module

from o2pdb.cli.app import app

for _module in pkgutil.iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")  # each registers its commands


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            # Windows gives a pipe its local code page, which cannot hold every sample's name.
            stream.reconfigure(encoding="utf-8", errors="replace")
    app(prog_name="o2pdb", windows_expand_args=False)
