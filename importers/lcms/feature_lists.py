"""One sample's spots, still to be paired: featureXML, Dinosaur's table, or x, y and quantity."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from o2pdb.errors import O2pdbError, warn
from o2pdb.importers.importer import UNCHANGED, Imported, Importer
from o2pdb.importers.lcms.samples import add_unpaired
from o2pdb.importers.reading.peak_formats import name_of_file
from o2pdb.importers.reading.table import Table, first_rows, has_columns, read_table
from o2pdb.importers.reading.xml_stream import (
    Element,
    Fault,
    find_all,
    name_of,
    number,
    records,
    text_at,
    whole,
)
from o2pdb.importers.reading.xml_text import root_tag
from o2pdb.importers.tables.options import Options
from o2pdb.importers.tables.spots.reading import Account
from o2pdb.importers.tables.spots.spot_list import (
    is_spot_list,
    positions,
    read_spot_list,
    whole_numbers,
)
from o2pdb.lcms import KIND
from o2pdb.store import ledger
from o2pdb.store.database import Database
from o2pdb.store.invalidation import clear_spots
from o2pdb.text.decoding import read_bytes
from o2pdb.text.words import counted
from o2pdb.workspace.folder import Folder

_IS_DINOSAUR = has_columns(["mz"], ["charge"], ["rtApex"], ["intensitySum"])
_FWHM = 2.3548  # in SDs


def _is_list(cells: Sequence[str]) -> bool:
    return _IS_DINOSAUR(cells) or is_spot_list(cells)


def _recognises(path: Path, head: bytes) -> bool:
    rows = (cells for grid in first_rows(path, head) for _, cells in grid[:50])
    return root_tag(head) == "featureMap" or any(map(_is_list, rows))


def _load(
    db: Database,
    folder: Folder,
    paths: Sequence[Path],
    columns: Mapping[str, str] | None = None,
    log: str | None = None,
) -> Iterator[Imported]:
    options = Options.of(columns, log, None)
    seen: dict[int, Path] = {}
    records_before = ledger.read_records(db, "segment")
    for path in paths:
        account = Account()
        format, spots = _read(path, options, account)
        lines = tuple(account.lines("")) if account.ids else ()
        name = name_of_file(path)
        if spots.empty:
            raise O2pdbError(f"{path} lists no spots. Leave it out, or export it again.")
        kind = "spot-list" if format == "spot list" else KIND
        (sample_id,) = add_unpaired(db, [name], kind, path)
        if (first := seen.setdefault(sample_id, path)) != path:
            raise O2pdbError(f"{first} and {path} would both be the sample '{name}'. Rename one.")
        if "spot_nbr" not in spots:
            spots["spot_nbr"] = np.arange(1, len(spots) + 1)
        content_hash, before = ledger.hash_tables({"": spots}), records_before.get(sample_id)
        if before and before.output_hash == content_hash:
            yield Imported(path, format, UNCHANGED, lines)
            continue
        if db.value(
            "select count(*) from imports where format = 'spf' and ? in (sample_id, rsample_id)",
            sample_id,
        ):
            raise O2pdbError(
                f"{path}: imported pairs refer to the spots that '{name}' has now. Rename the "
                "file, or import it with --csd NAME."
            )
        if before and before.output_hash:
            warn(f"{path.name} replaces the spots that '{name}' had before.")
        clear_spots(db, [sample_id])
        db.insert("spots", spots.assign(sample_id=sample_id))
        ledger.write_record(db, ledger.imported("segment", sample_id, format, content_hash))
        db.execute("update csd_state set is_current = false")
        yield Imported(path, format, counted(len(spots), "spot"), lines)
    options.require_used()


def _read(path: Path, options: Options, account: Account) -> tuple[str, pd.DataFrame]:
    if root_tag(read_bytes(path, 1 << 16)) == "featureMap":
        try:
            return "featureXML", _feature_xml(path)
        except Fault as fault:
            raise fault.at(path) from fault
    table = read_table(path, _is_list, "the columns x, y and quantity")
    return (
        ("Dinosaur", _dinosaur(table))
        if _IS_DINOSAUR(table.header)
        else ("spot list", read_spot_list(table, options, account))
    )


def _feature_xml(path: Path) -> pd.DataFrame:
    rows = [
        _feature(element)
        for element in records(
            path, "feature", "PeptideIdentification", "UnassignedPeptideIdentification"
        )
        # A feature inside another is one of its isotopes.
        if name_of(element) == "feature" and next(element.iterancestors("{*}feature"), None) is None
    ]
    return pd.DataFrame(rows, columns=["x", "y", "density_prime", "charge", "sx"], dtype=float)


def _feature(element: Element) -> tuple[float | None, ...]:
    place = {each.get("dim"): number(each, each.text) for each in find_all(element, "position")}
    x, y = place.get("0"), place.get("1")
    if x is None or y is None or y <= 0:
        raise Fault(element, "a feature lacks its retention time or its m/z")
    notes = {each.get("name"): each.get("value") for each in find_all(element, "UserParam")}
    width = number(element, notes.get("FWHM"))
    quantity = number(element, text_at(element, "intensity"))
    return (
        x,
        y,
        quantity,
        whole(element, text_at(element, "charge")) or None,
        width and width / _FWHM,
    )


def _dinosaur(table: Table) -> pd.DataFrame:
    """Its times are minutes."""
    spots = pd.DataFrame(
        {
            "x": 60 * positions(table, "rtApex"),
            "y": positions(table, "mz", positive=True),
            "density_prime": table.numbers(table.require("intensitySum")),
            "charge": whole_numbers(table, "charge"),
        }
    )
    if table.find("nIsotopes") is not None:
        spots["n_isotopes"] = whole_numbers(table, "nIsotopes")
    if (column := table.find("fwhm")) is not None:
        spots["sx"] = 60 * table.numbers(column) / _FWHM
    return spots.replace({"charge": {0: np.nan}})


IMPORTER = Importer(_recognises, _load, order=25, options=("columns", "log"))
