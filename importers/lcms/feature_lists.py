"""One sample's spots, still to be paired: featureXML, Dinosaur's table, or x, y and quantity."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from o2pdb.errors import O2pdbError, warn
from o2pdb.importers.importer import UNCHANGED, Imported, Importer, counted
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
from o2pdb.importers.tables.spot_columns import axis_of, describes_spot, names_protein
from o2pdb.importers.tables.spot_table import check_scale
from o2pdb.lcms import KIND
from o2pdb.store import ledger
from o2pdb.store.database import Database
from o2pdb.store.invalidation import clear_spots
from o2pdb.text.cells import key
from o2pdb.text.decoding import read_bytes
from o2pdb.text.numbers import is_number
from o2pdb.workspace.folder import Folder

_PRIME = ("quantity", "density_prime")  # which say more than D or a volume beside them
_QUANTITY = (*_PRIME, "volume", "vol", "spot volume", "intensity", "density", "integrated density")
_NUMBER = ("spot", "spot_nbr", "spot id", "spot no", "spot number", "id", "no", "nr")
_SIZES = ("area", "sx", "sy")
_UNUSED = re.compile(
    r"(peak|spot)?(height|width|background|quality|saliency|circularity|radius|label|name|index)"
    r"|peak(value)?|(min|max)(imum)?|notes?|comments?|flags?|(norm\w*|percent)vol(ume)?"
)
_PLAIN = set(map(key, (*_QUANTITY, *_NUMBER, *_SIZES)))
_IS_DINOSAUR = has_columns(["mz"], ["charge"], ["rtApex"], ["intensitySum"])
_FWHM = 2.3548  # in SDs


def _is_plain(cells: Sequence[str]) -> bool:
    """Beside the spots' names, proteins or several unknown columns make it another table."""
    if not has_columns(_QUANTITY)(cells) or not {"x", "y"} <= set(map(axis_of, cells)):
        return False
    if has_columns(["sample", "sample name", "gel", "gel name", "rspot", "rspot_id"])(cells):
        return False
    is_other = len(_unknown(cells)) > 1 or any(map(names_protein, cells))
    return axis_of(cells[0]) is not None or not is_other


def _unknown(cells: Sequence[str]) -> list[str]:
    named = (cell for cell in cells if key(cell) not in {"", *_PLAIN})
    return [cell for cell in named if not (describes_spot(cell) or _UNUSED.fullmatch(key(cell)))]


def _is_list(cells: Sequence[str]) -> bool:
    return _IS_DINOSAUR(cells) or _is_plain(cells)


def _recognises(path: Path, head: bytes) -> bool:
    rows = (cells for grid in first_rows(path, head) for _, cells in grid[:50])
    return root_tag(head) == "featureMap" or any(map(_is_list, rows))


def _load(db: Database, folder: Folder, paths: Sequence[Path]) -> Iterator[Imported]:
    seen: dict[int, Path] = {}
    records_before = ledger.read_records(db, "segment")
    for path in paths:
        format, spots = _read(path)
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
            yield Imported(path, format, UNCHANGED)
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
        yield Imported(path, format, counted(len(spots), "spot"))


def _read(path: Path) -> tuple[str, pd.DataFrame]:
    if root_tag(read_bytes(path, 1 << 16)) == "featureMap":
        try:
            return "featureXML", _feature_xml(path)
        except Fault as fault:
            raise fault.at(path) from fault
    table = read_table(path, _is_list, "the columns x, y and quantity")
    return (
        ("Dinosaur", _dinosaur(table))
        if _IS_DINOSAUR(table.header)
        else ("spot list", _plain(table))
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
            "x": 60 * _complete(table, "rtApex"),
            "y": _complete(table, "mz", positive=True),
            "density_prime": table.numbers(table.require("intensitySum")),
            "charge": _whole(table, "charge"),
        }
    )
    if table.find("nIsotopes") is not None:
        spots["n_isotopes"] = _whole(table, "nIsotopes")
    if (column := table.find("fwhm")) is not None:
        spots["sx"] = 60 * table.numbers(column) / _FWHM
    return spots.replace({"charge": {0: np.nan}})


def _plain(table: Table) -> pd.DataFrame:
    spots = pd.DataFrame()
    for axis in "xy":
        spots[axis] = _complete(table, *(each for each in table.header if axis_of(each) == axis))
    column = next((c for name in _PRIME if (c := table.find(name)) is not None), None)
    spots["density_prime"] = table.numbers(table.require(*_QUANTITY) if column is None else column)
    if len(spots):
        check_scale(table.path, spots["density_prime"].to_numpy())
    for name in _SIZES:
        if (column := table.find(name)) is not None:
            spots[name] = table.numbers(column)
    if unknown := _unknown(table.header):
        warn(f"{table.path.name} is read as one sample's spots, without: {', '.join(unknown)}.")
    if (column := table.find(*_NUMBER)) is not None:
        numbers = _whole(table, *_NUMBER) if all(map(is_number, table.texts(column))) else None
        if numbers is not None and len(set(numbers)) == len(numbers) and (numbers > 0).all():
            spots["spot_nbr"] = numbers.astype(np.int32)
        else:
            warn(
                f"{table.path.name}: the spots are not numbered from 1 up, so they are numbered "
                "by row."
            )
    return spots


def _complete(table: Table, *names: str, positive: bool = False) -> np.ndarray:
    values = table.numbers(column := table.require(*names))
    for row in np.flatnonzero(np.isnan(values) | (positive & (values <= 0)))[:1]:
        raise table.error(
            int(row), column, "the spot has no position. Fill it in, or remove the row."
        )
    return values


def _whole(table: Table, *names: str) -> np.ndarray:
    values = table.numbers(column := table.require(*names))
    for row in np.flatnonzero((values % 1 > 0) | (np.abs(values) >= 2**31))[:1]:
        raise table.error(
            int(row), column, "this is no whole number of up to nine digits. Correct it."
        )
    return values


IMPORTER = Importer(_recognises, _load, order=25)
