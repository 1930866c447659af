"""Importing lists of paired spots (SPF)."""

from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np
import pandas as pd

from o2pdb.importers.importer import UNCHANGED
from o2pdb.importers.open2dprot.intake import Intake, Source, kept_rows, unstored
from o2pdb.importers.open2dprot.spot_lists import adopt_spots, side_of
from o2pdb.importers.open2dprot.ssf import named_by_file, named_in
from o2pdb.importers.open2dprot.statements import Listing, RowsOf, completed, first_row, with_kept
from o2pdb.importers.open2dprot.xml_reader import Document
from o2pdb.schemas.fields import LINE, OTHER, Node
from o2pdb.schemas.spf import CODE_LETTERS, PAIRING_PARAMETERS, PAIRING_STATISTICS, PSPOT, SPF
from o2pdb.store import imports
from o2pdb.store.database import Database
from o2pdb.store.imports import Slot
from o2pdb.store.invalidation import clear_landmarks
from o2pdb.text.words import counted
from o2pdb.workspace.files import hash_file

_CODES = {written: code for code, letter in CODE_LETTERS.items() for written in (code, letter)}
_STORED = ["pspot_nbr", "r_spot_nbr", "s_spot_nbr", "code", "landmark_nbr", "dp", "dl"]
_ROWS = RowsOf(
    ["r_spot_nbr", "s_spot_nbr"],
    ["code", "dp", "dl", "r_x", "r_y", "s_x", "s_y", *unstored(PSPOT), OTHER],
)


def load(intake: Intake, files: Iterable[tuple[Source, Document]]) -> Iterator[str]:
    for source, document in files:
        yield _load(intake, source, document)


def tidy_pspots(document: Document, rows: pd.DataFrame) -> pd.DataFrame:
    """Give each row a two-letter code, if it has one, and no number on a side that is empty."""
    written = rows["code"].astype(object)
    codes = written.map(lambda text: _CODES.get(text.strip().upper()), "ignore").astype(object)
    document.refuse(
        rows,
        written.notna() & codes.isna(),
        "there is no PairingCode '{code}'. Give S, P, A, U, C or E.",
    )
    rows = rows.assign(code=codes)
    # The empty side of an extrapolated or unresolved row may have a number, but has no substance.
    is_blank = {
        side: rows[[f"{side}_area", f"{side}_density_prime"]].abs().sum(axis=1, min_count=1) == 0
        for side in "rs"
    }
    is_spot = {side: rows[f"{side}_spot_nbr"] > 0 for side in "rs"}
    for side, other in ("rs", "sr"):
        may_be_empty = (codes == "EP") | ((codes == "US") & is_spot[other] & ~is_blank[other])
        is_empty = ~is_spot[side] | (may_be_empty & is_blank[side])
        rows[f"{side}_spot_nbr"] = rows[f"{side}_spot_nbr"].mask(is_empty)
    return rows


def _load(intake: Intake, source: Source, document: Document) -> str:
    db, node = intake.db, document.node
    preface = node.get(PAIRING_PARAMETERS.name, {})
    sides = [preface.get("Rsample", {}), preface.get("Sample", {})]
    name = named_in(intake, sides[1]) or named_by_file(source.path)
    names = [named_in(intake, sides[0]) or _rsample_of(intake, document, name), name]
    rsample_id, sample_id = (
        intake.sample_id(each, source.path, side.pop("Sample_Kind", None))
        for each, side in zip(names, sides, strict=True)
    )
    if rsample_id == sample_id:
        raise document.error(
            preface.get(LINE), f"'{name}' is paired with itself. Name two different samples."
        )
    slot = ("spf", sample_id, rsample_id)
    if not intake.claim(slot, source, hash_file(source.path)):
        return UNCHANGED
    for own_id, side in zip((rsample_id, sample_id), sides, strict=True):
        intake.describe_scan(own_id, side)
        side.pop("Sample_Name", None)
    own = node | {PSPOT.name: None}, tidy_pspots(document, document.rows(PSPOT))
    node, rows = completed(intake, slot, source, own, partial(_stored, db, slot), _ROWS)
    rows = _pspots(document, node, rows)
    intake.flush()
    adopt_spots(intake, document, rsample_id, side_of(rows, "r"), "spf")
    adopt_spots(intake, document, sample_id, side_of(rows, "s"), "spf")

    clear_landmarks(db, [sample_id])
    keys = {"sample_id": sample_id, "rsample_id": rsample_id}
    for table in ("pspots", "pairings"):
        db.execute(f"delete from {table} where sample_id = ? and rsample_id = ?", *keys.values())
    db.insert("pspots", rows[_STORED].assign(**keys))
    db.insert("pairings", pd.DataFrame([SPF.take_columns(node) | keys]))
    intake.record(slot, node | {PSPOT.name: _kept(rows)})
    intake.flush()
    return counted(len(rows), "Pspot")


def _rsample_of(intake: Intake, document: Document, name: str) -> str:
    entry = imports.read_kept(intake.db, "accession", intake.ids.get(name, -1)) or {}
    if "Rsample" not in entry:
        raise document.error(
            1,
            "the file does not name its Rsample. Add that to it, or import it with the accession "
            "file that does.",
        )
    return str(entry["Rsample"])


def _stored(db: Database, slot: Slot, kept: Node) -> Listing:
    where = "where sample_id = ? and rsample_id = ?"
    rows = db.frame(f"select *, landmark_nbr::varchar as named from pspots {where}", *slot[1:])
    rows = with_kept(rows, kept.pop(PSPOT.name, None), "pspot_nbr")
    rows["LandmarkSet"] = rows.get("LandmarkSet", rows["named"]).fillna(rows["named"])
    return SPF.with_columns(kept, first_row(db.frame(f"from pairings {where}", *slot[1:]))), rows


def _pspots(document: Document, node: Node, rows: pd.DataFrame) -> pd.DataFrame:
    sides = rows[["r_spot_nbr", "s_spot_nbr"]].notna().sum(axis=1)
    rows["code"] = rows["code"].where(rows["code"].notna(), np.where(sides == 2, "PP", "US"))
    document.refuse(
        rows,
        (sides == 0) & (rows["code"] != "EP"),
        "this Pspot has no spot. Give it an R_spotNbr or an S_spotNbr.",
    )
    document.refuse(
        rows,
        (sides == 1) & rows["code"].isin(["SP", "PP"]),
        "this Pspot is {code} but has one spot. Give the other's number, or the code U.",
    )
    sets = node.get(PAIRING_STATISTICS.name, {}).get("Landmark_set_sizes", {})
    named = {
        each.get("Landmark_name"): each.get("Landmark_nbr") for each in sets.get("Landmark", [])
    }
    numbers = {text: named.get(text) or _set_number(text) for text in rows["LandmarkSet"].dropna()}
    return rows.assign(
        pspot_nbr=np.arange(1, len(rows) + 1),
        landmark_nbr=rows["LandmarkSet"].map(numbers).astype("Int64"),
    )


def _set_number(text: str) -> int | None:
    """A landmark set is called by its number, or by a letter from A."""
    if text.isascii() and text.isdigit() and len(text) < 10:
        return int(text)
    return ord(text) - ord("A") + 1 if len(text) == 1 and "A" <= text <= "Z" else None


def _kept(rows: pd.DataFrame) -> Node:
    is_number = rows["LandmarkSet"].astype(object) == rows["landmark_nbr"].astype(str).astype(
        object
    )
    own = rows.assign(LandmarkSet=rows["LandmarkSet"].mask(is_number))
    places = []
    for side in "rs":  # an extrapolated position is in no spot list
        for column in (f"{side}_x", f"{side}_y"):
            own[column] = own[column].where(own[f"{side}_spot_nbr"].isna() & (own["code"] == "EP"))
            places.append(column)
    return kept_rows(own, ["pspot_nbr"], [*unstored(PSPOT), *places, OTHER])
