"""Finding the module that writes a format.

The format `miape-ge` is the module `miape_ge`, if that defines `export(db, folder, out, ...)`. Its
further, keyword-only parameters are the format's options.
"""

import inspect
import pkgutil
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from o2pdb import exporters
from o2pdb.analysis.session import opened
from o2pdb.errors import O2pdbError
from o2pdb.folder import Folder

_BY_SUFFIX = {".csv": "csv", ".xlsx": "xlsx", ".parquet": "parquet", ".h5ad": "anndata"}


def export(folder: Folder, name: str, out: Path, **options: object) -> None:
    wanted = name.strip().lower()
    write = _writer(wanted)
    if write is None:
        raise O2pdbError(f"There is no format '{name}'. Choose from: {', '.join(formats())}.")
    given = {option: value for option, value in options.items() if value is not None}
    for option in sorted(given.keys() - inspect.signature(write).parameters.keys()):
        raise O2pdbError(f"The format '{name}' has no option '{option}'. Leave it out.")
    if (other := _BY_SUFFIX.get(out.suffix.lower(), wanted)) != wanted:
        raise O2pdbError(
            f"{out.name} would hold {wanted}, but its ending says {other}. Change one of the two."
        )
    folder.check_output(out)
    with opened(folder) as db:
        write(db, folder, out, **given)


def formats() -> list[str]:
    return [name for name in _modules() if _writer(name)]


def _modules() -> list[str]:
    names = (module.name for module in pkgutil.iter_modules(exporters.__path__))
    return [name.replace("_", "-") for name in names if name != "dispatch"]


def _writer(name: str) -> Callable[..., None] | None:
    if name not in _modules():
        return None
    return getattr(import_module(f"{exporters.__name__}.{name.replace('-', '_')}"), "export", None)
