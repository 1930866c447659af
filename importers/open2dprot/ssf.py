"""Importing spot lists (SSF)."""

import re
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path, PureWindowsPath

import pandas as pd

from o2pdb.errors import warn
from o2pdb.importers.importer import UNCHANGED
from o2pdb.importers.open2dprot.entries import base_name
from o2pdb.importers.open2dprot.intake import Intake, Source, kept_rows
from o2pdb.importers.open2dprot.spot_lists import replace_spots, with_density_prime
from o2pdb.importers.open2dprot.statements import Listing, RowsOf, completed, first_row, with_kept
from o2pdb.importers.open2dprot.xml_reader import Document
from o2pdb.schemas.fields import OTHER, Node
from o2pdb.schemas.ssf import SAMPLE_PARAMETERS, SPOT, SSF
from o2pdb.store.database import Database
from o2pdb.text.words import counted
from o2pdb.workspace.files import hash_file

_BATCH_SPOTS = 150_000
_ROWS = RowsOf(
    ["spot_nbr"],
    [*SPOT.columns(), OTHER],
    ["x", "y"],
    {"density_prime": ["density", "background", "area", "mean_background"]},
)


def load(intake: Intake, files: Iterable[tuple[Source, Document]]) -> Iterator[str]:
    batch = _Batch(intake)
    for source, document in files:
        yield batch.add(source, document)
        if sum(map(len, batch.spots)) > _BATCH_SPOTS:
            batch.write()
            batch = _Batch(intake)
    batch.write()


def named_in(intake: Intake, said: Node) -> str | None:
    """The sample that a preface names, if need be by its image."""
    if name := said.get("Sample_Name"):
        return base_name(intake, name, said.get("Sample_Kind"))
    file = said.get("Simple_FileName") or said.get("Sample_Pix_FileName")
    return file and PureWindowsPath(file).stem


def named_by_file(path: Path) -> str:
    return re.sub(r"(?i)(?<=.)[-_. ](SSF|SPF)$", "", path.stem)


def _stored(db: Database, sample_id: int, kept: Node) -> Listing:
    spots = db.frame("from spots where sample_id = ?", sample_id)
    rows = with_kept(spots, kept.pop(SPOT.name, None), "spot_nbr")
    summary = first_row(db.frame("from segmentations where sample_id = ?", sample_id))
    return SSF.with_columns(kept, summary), rows


class _Batch:
    def __init__(self, intake: Intake) -> None:
        self._intake = intake
        self.spots: list[pd.DataFrame] = []
        self._summaries: list[Node] = []
        self._origins: dict[int, tuple[Path, str, str]] = {}

    def add(self, source: Source, document: Document) -> str:
        intake, node = self._intake, document.node
        preface = node.get(SAMPLE_PARAMETERS.name, {})
        name = named_in(intake, preface) or named_by_file(source.path)
        sample_id = intake.sample_id(name, source.path, preface.pop("Sample_Kind", None))
        slot, content_hash = ("ssf", sample_id, 0), hash_file(source.path)
        if not intake.claim(slot, source, content_hash):
            return UNCHANGED
        rows = document.rows(SPOT)
        numbers = rows["spot_nbr"]
        document.refuse(rows, numbers < 1, "id is {spot_nbr:.0f}. Number the spots from 1.")
        document.refuse(
            rows, numbers.duplicated(), "an earlier Spot has the id {spot_nbr:.0f}. Change one."
        )
        intake.describe_scan(sample_id, preface)
        preface.pop("Sample_Name", None)
        stored = partial(_stored, intake.db, sample_id)
        node, rows = completed(
            intake, slot, source, (node | {SPOT.name: None}, rows), stored, _ROWS
        )
        if count := (rows["density"].isna() & rows["density_prime"].isna()).sum():
            warn(
                f"{source.path}: {count} of {counted(len(rows), 'spot')} have neither intensity "
                "nor normalised_volume, and so count as not measured."
            )
        self.spots.append(rows.assign(sample_id=sample_id))
        if summary := SSF.take_columns(node):
            self._summaries.append(summary | {"sample_id": sample_id})
        self._origins[sample_id] = source.path, "ssf", content_hash
        others = kept_rows(rows, ["spot_nbr"], [OTHER]) if rows[OTHER].any() else None
        intake.record(slot, node | {SPOT.name: others})
        return counted(len(rows), "spot")

    def write(self) -> None:
        self._intake.flush()
        if self._origins:
            spots = pd.concat(self.spots, ignore_index=True)[["sample_id", *SPOT.columns()]]
            replace_spots(self._intake, with_density_prime(spots), self._origins)
            self._intake.db.insert("segmentations", pd.DataFrame(self._summaries))
