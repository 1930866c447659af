"""Importing peak lists. A run then finds their spots."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from o2pdb.errors import O2pdbError, warn
from o2pdb.importers.importer import UNCHANGED, Imported, Importer
from o2pdb.importers.lcms.peak_lists import peaks_hash, read_run
from o2pdb.importers.lcms.samples import add_unpaired
from o2pdb.importers.reading.peak_formats import name_of_file, peak_format
from o2pdb.lcms import KIND
from o2pdb.store import ledger
from o2pdb.store.database import Database
from o2pdb.store.imported.peaks import write_run
from o2pdb.store.invalidation import clear_accessions
from o2pdb.workspace.files import hash_file
from o2pdb.workspace.folder import Folder


def _load(db: Database, folder: Folder, paths: Sequence[Path]) -> Iterator[Imported]:
    seen: dict[int, tuple[Path, str]] = {}
    for path in paths:
        name = name_of_file(path)
        (sample_id,) = add_unpaired(db, [name], KIND, path)
        tables = read_run(path)
        format, counts = tables["ms_runs"]["format"][0], tables["spectra"]["n_peaks"]
        content_hash = ledger.hash_tables(tables)
        peaks = peaks_hash(tables) or content_hash
        first, its_peaks = seen.setdefault(sample_id, (path, peaks))
        if its_peaks != peaks:
            raise O2pdbError(
                f"{first} and {path} differ but would both be the sample '{name}'. Rename one."
            )
        before = ledger.read_records(db, "accession").get(sample_id)
        if first != path:
            yield Imported(path, format, f"the same peaks as {first.name}")
        elif before and before.output_hash == content_hash:
            yield Imported(path, format, UNCHANGED)
        else:
            if before:
                warn(f"{path.name} replaces the spectra that '{name}' had before.")
            clear_accessions(db, [sample_id])
            write_run(db, sample_id, tables)
            record = ledger.imported("accession", sample_id, format, content_hash)
            ledger.write_record(db, replace(record, input_hash=hash_file(path)))
            db.execute("update csd_state set is_current = false")
            words = ("series sets", "points") if format == "AnIML" else ("spectra", "peaks")
            yield Imported(path, format, f"{len(counts)} {words[0]}, {counts.sum()} {words[1]}")


IMPORTER = Importer(lambda _, head: peak_format(head) is not None, _load, order=20)
