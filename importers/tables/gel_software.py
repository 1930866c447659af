"""Matched spots as SameSpots, Delta2D and PDQuest export them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from o2pdb.analysis.normalization import renormalize
from o2pdb.errors import O2pdbError, warn
from o2pdb.importers.importer import UNCHANGED, Imported, Importer
from o2pdb.importers.reading.table import (
    Rows,
    Table,
    first_rows,
    has_columns,
    read_grids,
    table_under,
)
from o2pdb.importers.tables.own_sheet import sheet_changes
from o2pdb.importers.tables.spot_columns import axis_of, describes_spot
from o2pdb.importers.tables.spot_table import check_scale, drop_other_rows, spot_labels
from o2pdb.store import design
from o2pdb.store.annotations import add_annotations, field_name
from o2pdb.store.database import Database
from o2pdb.store.imported.paired import PairedData, write_paired
from o2pdb.text.cells import is_blank, key
from o2pdb.text.numbers import is_number
from o2pdb.workspace.folder import Folder

_NORMALIZED = {"normalizedvolume", "normalisedvolume", "normalizedvolumes", "normalisedvolumes"}
_RAW = {"volume", "volumes", "rawvolume", "rawvolumes"}
_DELTA2D = {
    "normalized": re.compile(r"normali[sz]ed volume '(.+)'", re.I),
    "raw": re.compile(r"integrated gr[ea]y volume without background '(.+)'", re.I),
    "id": re.compile(r"'(.+)' spot ID given by Delta2D", re.I),
    "label": re.compile(r"user defined label '(.+)'", re.I),
    "x": re.compile(r"horizontal position [^']*cent(?:er|re) '(.+)'", re.I),
    "y": re.compile(r"vertical position [^']*cent(?:er|re) '(.+)'", re.I),
}
_PDQUEST_NORMALIZED = ("Norm Qty", "Normalized Quantity", "Norm Quantity")
_IS_PDQUEST = has_columns(["SSP"], ["Gel Name"], ["Quantity", *_PDQUEST_NORMALIZED])


@dataclass
class _Export:
    """The arrays are spots × samples."""

    samples: list[str]
    labels: list[str]
    raw: np.ndarray | None
    normalized: np.ndarray | None
    x: np.ndarray | None = None
    y: np.ndarray | None = None
    groups: dict[str, list[str]] = field(default_factory=dict)
    notes: dict[str, list[str]] = field(default_factory=dict)  # by field, a text for each spot


def _header(rows: Rows) -> tuple[str, int] | None:
    """The program, and the row that names the columns."""
    for index, (_, cells) in enumerate(rows[:50]):
        above = {key(cell) for _, own in rows[max(index - 2, 0) : index] for cell in own[1:]}
        if cells[0] == "#" and len(cells) > 2 and above & (_NORMALIZED | _RAW):
            return "SameSpots", index
        if any(_DELTA2D[name].fullmatch(cell) for name in ("normalized", "raw") for cell in cells):
            return "Delta2D", index
        if _IS_PDQUEST(cells):
            return "PDQuest", index
    return None


def _recognises(path: Path, head: bytes) -> bool:
    return any(map(_header, first_rows(path, head)))


def _load(db: Database, folder: Folder, paths: Sequence[Path]) -> Iterator[Imported]:
    if len(paths) > 1:
        raise O2pdbError(
            f"{paths[0]} and {paths[1]} each match spots in their own way. Import each into a "
            "project of its own, or with --csd NAME."
        )
    program, export = _read(path := paths[0])
    quantities = export.raw if export.normalized is None else export.normalized
    assert quantities is not None
    if len(set(map(str.casefold, export.samples))) < len(export.samples) or not all(export.samples):
        raise O2pdbError(f"{path}: not every gel has a name of its own. Rename them in the header.")
    check_scale(path, quantities, may_be_logarithms=False)
    own = (export.samples, export.labels, quantities, export.x, export.y)
    is_first = not db.value("select count(*) from rspots")
    is_new = write_paired(db, PairedData(path, program, "table", *own, density_prime=export.raw))
    if is_new and is_first and export.normalized is not None:
        # An export often holds only chosen spots, from which no factor can be estimated.
        db.execute("update csd_state set normalization = 'none'")
        warn(
            f"{path.name}: the normalised volumes of {program} are used as they are. See o2pdb "
            "normalize."
        )
    if is_new:
        renormalize(db)
    is_new |= _write_design_and_notes(db, export)
    if changes := sheet_changes(db, folder):
        changes.write(db)
    content = f"{len(export.labels)} spots in {len(export.samples)} samples"
    yield Imported(path, program, content if is_new else UNCHANGED)


def _write_design_and_notes(db: Database, export: _Export) -> bool:
    ids, before = (
        dict(db.rows("select name, sample_id from samples")),
        design.read_conditions(db, "import"),
    )
    groups = {name: sorted(ids[each] for each in own) for name, own in export.groups.items()}
    if is_regrouped := bool(groups) and groups != before:
        design.replace_conditions(db, "import", groups)
    rspot_ids = dict(db.rows("select label, rspot_id from rspot_labels"))
    rows = (
        (
            rspot_ids[label],
            {n: own[row] for n, own in export.notes.items() if not is_blank(own[row])},
        )
        for row, label in enumerate(export.labels)
    )
    return add_annotations(db, rows) or is_regrouped


def _read(path: Path) -> tuple[str, _Export]:
    found = [
        (*own, delimiter, rows) for delimiter, rows in read_grids(path) if (own := _header(rows))
    ]
    if not found or (len(found) > 1 and found[0][2] is None):
        raise O2pdbError(f"{path}: {len(found)} sheets have spots. Keep only the one to use.")
    program, index, delimiter, rows = max(found, key=lambda each: len(each[3][each[1]][1]))
    # Unnamed columns stay, so that the rows above the header still line up with it.
    header = [name or f"column {nbr}" for nbr, name in enumerate(rows[index][1], start=1)]
    table = table_under(path, header, rows[index + 1 :], delimiter)
    if any(not name and any(table.texts(c)) for c, name in enumerate(rows[index][1])):
        raise O2pdbError(f"{path}, line {rows[index][0]}: a column has no name. Name or remove it.")
    if not table.rows:
        raise O2pdbError(f"{path}: there are no spots under the header. Export them again.")
    if program == "SameSpots":
        drop_other_rows(table, 0)
        return program, _samespots(table, [cells for _, cells in rows[max(index - 2, 0) : index]])
    return program, _delta2d(table) if program == "Delta2D" else _pdquest(table)


def _samespots(table: Table, above: list[list[str]]) -> _Export:
    """A row that names the measures, then perhaps one of groups; each spans to the next name."""
    while not (_NORMALIZED | _RAW).intersection(map(key, above[0][1:])):
        above = above[1:]
    measures, groups = (own + [""] * len(table.header) for own in (*above, [])[:2])
    blocks: dict[str, list[int]] = {}
    measure, group, group_of = "", "", {}
    for column in range(1, len(table.header)):
        if measures[column]:
            measure, group = key(measures[column]), ""
        group = group_of[column] = groups[column] or group
        kind = "normalized" if measure in _NORMALIZED else "raw" if measure in _RAW else measure
        is_note = describes_spot(table.header[column]) or not any(
            map(is_number, table.texts(column))
        )
        is_single = table.header.count(table.header[column]) == 1  # a gel is in every block
        if is_note and is_single and not (measures[column] or groups[column]):
            kind = ""  # it follows a block without belonging to it
        blocks.setdefault(kind, []).append(column)
    columns = blocks.get("normalized") or blocks.get("raw", [])
    samples = [table.header[each] for each in columns]
    # Columns after the last block have no measure above them, and so seem to belong to it.
    raw = blocks.get("raw", [])[: len(samples)]
    if not samples or (raw and [table.header[each] for each in raw] != samples):
        raise O2pdbError(
            f"{table.path}: its blocks of volumes name different gels. Export it again."
        )
    export = _Export(
        samples,
        spot_labels(table, 0),
        _matrix(table, raw),
        _matrix(table, blocks.get("normalized", [])),
    )
    for column in columns:
        if group_of[column]:
            export.groups.setdefault(group_of[column], []).append(table.header[column])
    for column in [
        *blocks.get("", []),
        *blocks.get("raw", [])[len(samples) :],
        *blocks.get("tags", []),
    ]:
        if axis := axis_of(table.header[column]):
            setattr(export, axis, _matrix(table, [column]))
        else:
            texts = table.notes if describes_spot(table.header[column]) else table.texts
            export.notes[field_name(table.header[column])] = texts(column)
    return export


def _delta2d(table: Table) -> _Export:
    by_gel = {
        name: {
            found[1]: c for c, text in enumerate(table.header) if (found := pattern.fullmatch(text))
        }
        for name, pattern in _DELTA2D.items()
    }
    # The fused image is made from the gels, and would count as a replicate.
    gels = by_gel["normalized"] | by_gel["raw"]
    samples = [gel for gel in gels if not gel.casefold().startswith("fused image")]
    if fused := [gel for gel in gels if gel not in samples]:
        warn(f"{table.path.name}: '{fused[0]}' is no gel, and is left out.")

    def matrix(name: str) -> np.ndarray | None:
        own = by_gel[name]
        return _matrix(table, [own[gel] for gel in samples]) if own.keys() >= set(samples) else None

    ids = sorted(by_gel["id"].items(), key=lambda each: each[0] not in fused)
    complete = [c for _, c in ids if len(set(table.texts(c)) - {""}) == len(table.rows)]
    if ids and not complete:
        warn(f"{table.path.name}: no gel's IDs tell all rows apart, so they are numbered by row.")
    labels = (
        spot_labels(table, complete[0])
        if complete
        else [str(n + 1) for n in range(len(table.rows))]
    )
    export = _Export(samples, labels, matrix("raw"), matrix("normalized"), matrix("x"), matrix("y"))
    if export.raw is None and export.normalized is None:
        raise O2pdbError(
            f"{table.path}: no kind of volume is given for every gel. Export it again."
        )
    said = ([row[column] for column in by_gel["label"].values()] for row in table.rows)
    export.notes["delta2d_label"] = ["; ".join(dict.fromkeys(filter(None, own))) for own in said]
    return export


def _pdquest(table: Table) -> _Export:
    """A row per spot and gel."""
    spot, gel = table.require("SSP"), table.require("Gel Name")
    cells = pd.DataFrame({"spot": table.texts(spot), "gel": table.texts(gel)})
    cells["spot"] = cells["spot"].str.replace(r"(?i)^SSP\s*", "", regex=True)
    for row in np.flatnonzero(cells.duplicated() | cells.eq("").any(axis=1))[:1]:
        raise table.error(
            int(row), spot, "the spot or gel is unnamed, or they came before. Mend the row."
        )
    (rows, labels), (columns, samples) = map(pd.factorize, (cells["spot"], cells["gel"]))

    def matrix(*names: str) -> np.ndarray | None:
        if (column := table.find(*names)) is None:
            return None
        values = np.full((len(labels), len(samples)), np.nan)
        values[rows, columns] = table.numbers(column)
        return values

    def absent_if_negative(values: np.ndarray | None) -> np.ndarray | None:
        return None if values is None else np.where(values < 0, np.nan, values)

    x, y = (matrix(f"Center {axis} (mm)", f"Center {axis}", axis) for axis in "XY")
    volumes = map(absent_if_negative, (matrix("Quantity"), matrix(*_PDQUEST_NORMALIZED)))
    export = _Export(list(samples), list(labels), next(volumes), next(volumes), x, y)
    if (column := table.find("Group", "Replicate Group")) is not None:
        for group, sample in dict.fromkeys(zip(table.texts(column), table.texts(gel), strict=True)):
            if group:
                export.groups.setdefault(group, []).append(sample)
    return export


def _matrix(table: Table, columns: Sequence[int]) -> np.ndarray | None:
    return np.column_stack([table.numbers(each) for each in columns]) if columns else None


IMPORTER = Importer(_recognises, _load, order=35)
