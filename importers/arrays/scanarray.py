"""ScanArray's own results, which are only named: their rows would pass for a table of spots."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from o2pdb.errors import O2pdbError
from o2pdb.importers.importer import Imported, Importer
from o2pdb.importers.reading.table import first_rows
from o2pdb.store.database import Database
from o2pdb.text.cells import key
from o2pdb.workspace.folder import Folder


def _recognises(path: Path, head: bytes) -> bool:
    starts = {key(cells[0]) for grid in first_rows(path, head) for _, cells in grid}
    return "scanarraycsvfileformat" in starts or {"beginheader", "scanarrayexpress"} <= starts


def _refuse(db: Database, folder: Folder, paths: Sequence[Path]) -> Iterable[Imported]:
    raise O2pdbError(
        f"{paths[0]} holds results in ScanArray Express's own format, which o2pdb does not read. "
        "Save them there as GenePix results (.gpr), and import those instead."
    )


IMPORTER = Importer(_recognises, _refuse, order=0)
