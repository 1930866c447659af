"""From 2D gel scans to a DuckDB database of matched spots. Start with `o2pdb.open`."""

import os as _os
from pathlib import Path as _Path

from o2pdb._version import VERSION as __version__
from o2pdb.errors import O2pdbError, O2pdbWarning, SampleError
from o2pdb.project import Project
from o2pdb.workspace.methods import Method

__all__ = ["Method", "O2pdbError", "O2pdbWarning", "Project", "SampleError", "__version__", "open"]

_checkout = _Path(__file__).parent.parent
if (_checkout / "pyproject.toml").is_file() and (_checkout / "importers").is_dir():
    # In a checkout, o2pdb.importers and its like lie beside this package, not inside it.
    __path__.append(str(_checkout))


def open(path: str | _os.PathLike[str], csd: str | None = None) -> Project:
    """Return the project in the folder `path`. `csd` picks one of several databases in it."""
    return Project(path, csd)
