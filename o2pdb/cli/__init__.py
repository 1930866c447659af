"""The `o2pdb` command. Each command calls one method of a project and shows the result."""

import gc
import os
import pkgutil
import sys
from importlib import import_module

from o2pdb.cli.app import INTERRUPTED, app
from o2pdb.pipeline.executors.tuning import tune_process

for _module in pkgutil.iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")  # each registers its commands


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            # Windows gives a pipe its local code page, which cannot hold every sample's name.
            stream.reconfigure(encoding="utf-8", errors="replace")
    tune_process()
    try:
        app(prog_name="o2pdb", windows_expand_args=False)
    except SystemExit as stop:
        if stop.code == INTERRUPTED:  # the database is closed, so do not wait for jobs under way
            sys.stdout.flush()
            os._exit(INTERRUPTED)
        raise
    finally:
        gc.freeze()
