"""What the Open2Dprot files of one import share: the samples, and what each file has replaced."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any

import pandas as pd

from o2pdb.errors import O2pdbError
from o2pdb.importers.scans.image_formats import IMAGE_SUFFIXES
from o2pdb.schemas.fields import LINE, Node, Record
from o2pdb.store import imports
from o2pdb.store.database import Database
from o2pdb.store.imported.sources import path_from
from o2pdb.store.imports import Slot

FILES = "files"  # in what is kept of a slot: each file's statement, oldest first
SAME_PLACE = 1.001  # in pixels: an SPF rounds or cuts positions to whole ones
_DEFAULT_KIND = "gel"
_ACCESSION_COLUMNS = {
    **{corner: corner for corner in ("cwx1", "cwy1", "cwx2", "cwy2")},
    "Pix_Width": "width",
    "Pix_Height": "height",
    "Density_units": "density_units",
    "PixelSizeMicrons": "pixel_size_microns",
}


@dataclass(frozen=True)
class Source:
    """A file in one of the five formats."""

    path: Path
    format: str
    is_table: bool


class Intake:
    """Small rows wait here until `flush`, so that they too are written in bulk."""

    def __init__(self, db: Database, root: Path) -> None:
        self.db, self._root = db, root.resolve()
        self.sources: dict[str, Source] = {}  # of this import, by what they are known as
        self.hashes = imports.read_hashes(db)
        self.written: set[Slot] = set()
        self.moved: dict[int, tuple[Path, list[int]]] = {}  # spots that a new list has displaced
        self.ids: dict[str, int] = dict(db.rows("select name, sample_id from samples"))
        self._folded = {name.casefold(): name for name in self.ids}
        self._stored = set(self.ids.values())
        self._kinds: dict[int, str | None] = {}
        self._claims: dict[Slot, tuple[Source, str]] = {}
        self._imports: dict[Slot, tuple[str, Mapping[str, Any]]] = {}
        self._scans: dict[int, Node] = {}
        self._kept: dict[str, dict[Slot, Node]] = {}

    def sample_id(self, name: str, path: Path, kind: str | None = None) -> int:
        """The id of the sample that the file at `path` names. It is added if it is new."""
        name = sample_name(name)
        if name not in self.ids:
            if twin := self._folded.get(name.casefold()):
                raise O2pdbError(
                    f"{path}: '{name}' and '{twin}' differ only in case. Spell them alike if they "
                    "are one sample, and more distinctly if they are two."
                )
            self.ids[name] = max(self.ids.values(), default=0) + 1
            self._folded[name.casefold()] = name
        self._kinds[self.ids[name]] = (kind or "").casefold() or self._kinds.get(self.ids[name])
        return self.ids[name]

    def name(self, sample_id: int) -> str:
        return next(name for name, own in self.ids.items() if own == sample_id)

    def file_of(self, source: Source, slots: Iterable[Slot]) -> str:
        """What a file is known as. It succeeds a namesake that spoke of its `slots` and is gone."""
        own = path_from(self._root, source.path)
        self.sources[own] = source
        known = {each["file"] for slot in slots for each in self.statements(slot)}
        for file in sorted(known) if own not in known else ():
            is_namesake = PurePosixPath(file).name.casefold() == source.path.name.casefold()
            if is_namesake and not (self._root / file).exists():
                self._rename(file, own)
                break
        return own

    def _rename(self, old: str, new: str) -> None:
        for slot in self.hashes:
            for statement in self.statements(slot):
                if statement["file"] == old:
                    statement["file"] = new
                    self._imports[slot] = self.hashes[slot], self.kept(slot)

    def slots(self, format: str) -> dict[Slot, Node]:
        """What is kept of each slot of a format."""
        if format not in self._kept:
            self._kept[format] = imports.read_slots(self.db, format)
        return self._kept[format]

    def kept(self, slot: Slot) -> Node:
        return self.slots(slot[0]).get(slot, {})

    def statements(self, slot: Slot) -> list[Node]:
        """One that was imported before files were recorded is from the file ""."""
        return self.kept(slot).get(FILES, [{"file": ""}]) if slot in self.hashes else []

    def is_claimed(self, slot: Slot) -> bool:
        return slot in self._claims

    def claim(self, slot: Slot, source: Source, content_hash: str) -> bool:
        """Whether `source` brings something new for `slot`. XML prevails over a table."""
        if slot in self._claims:
            rival, rival_hash = self._claims[slot]
            if rival_hash != content_hash and rival.is_table == source.is_table and slot[1]:
                raise self.disagreement(rival, source, slot[1])
            return False
        self._claims[slot] = source, content_hash
        return self.hashes.get(slot) != content_hash

    def disagreement(self, one: Source, other: Source, sample_id: int) -> O2pdbError:
        return O2pdbError(
            f"{one.path} and {other.path} say different things of the sample "
            f"'{self.name(sample_id)}'. Import only one of them."
        )

    def record(self, slot: Slot, kept: Mapping[str, Any], content_hash: str = "") -> None:
        """Note that a slot has been written, by default with the content that claimed it."""
        self.hashes[slot] = content_hash or self._claims[slot][1]
        self.slots(slot[0])[slot] = plain(kept)
        self._imports[slot] = self.hashes[slot], self.kept(slot)
        self.written.add(slot)

    def forget(self, slot: Slot) -> None:
        """Note that no file says anything of a slot any more."""
        del self.hashes[slot], self.slots(slot[0])[slot]
        self._imports.pop(slot, None)
        self.written.add(slot)
        self.db.execute(
            "delete from imports where format = ? and sample_id = ? and rsample_id = ?", *slot
        )

    def describe_scan(
        self, sample_id: int, said: Mapping[str, Any], before: Mapping[str, Any] | None = None
    ) -> None:
        """Fill in what `accessions` lacks, from a preface or from columns of that table.

        What was said `before`, and is not now, is taken back.
        """
        known, former = _scan_columns(said), _scan_columns(before or {})
        for name in former.keys() - known.keys():
            self.db.execute(
                f"update accessions set {name} = null where sample_id = ? and {name} = ? "
                "and sample_id not in (select sample_id from steps where stage = 'accession')",
                sample_id,
                former[name],
            )
        self._scans[sample_id] = known | self._scans.get(sample_id, {})

    def flush(self) -> None:
        self._write_samples()
        imports.write_imports(self.db, self._imports)
        self._write_scans()
        self._imports, self._kinds, self._scans = {}, {}, {}

    def _write_samples(self) -> None:
        new = [
            (own, name, self._kinds.get(own) or _DEFAULT_KIND)
            for name, own in self.ids.items()
            if own not in self._stored
        ]
        self.db.insert_rows("samples", ["sample_id", "name", "kind"], new)
        if old := {own: kind for own, kind in self._kinds.items() if own in self._stored}:
            self.db.execute(
                "update samples set is_removed = false, file = null, kind = coalesce(said, kind) "
                "from (select unnest(?) as id, unnest(?::varchar[]) as said) "
                "where sample_id = id and (is_removed or (file is null and said != kind))",
                list(old),
                list(old.values()),
            )
        self._stored = set(self.ids.values())

    def _write_scans(self) -> None:
        if not self._scans:
            return
        said = pd.DataFrame.from_dict(self._scans, orient="index", dtype=object)
        stored = self.db.frame(
            "select * from accessions where list_contains(?, sample_id)", list(self._scans)
        ).set_index("sample_id")
        read = self.db.rows("select sample_id from steps where stage = 'accession'")
        said = said.drop([sample_id for (sample_id,) in read], errors="ignore")
        merged = said.reindex(columns=stored.columns).astype(object)
        merged = merged.where(merged.notna(), stored.astype(object).reindex(merged.index))
        merged = merged.where(merged.notna(), None).dropna(how="all")
        self.db.execute(
            "delete from accessions where list_contains(?, sample_id)", merged.index.tolist()
        )
        columns = ["sample_id", *merged.columns]
        self.db.insert_rows("accessions", columns, list(merged.itertuples()))


def _scan_columns(said: Mapping[str, Any]) -> Node:
    columns = {_ACCESSION_COLUMNS.get(name, name): value for name, value in said.items()}
    columns["pixel_size_microns"] = columns.get("pixel_size_microns") or None
    if not columns.get("cwx2"):  # all zeros is how Open2Dprot writes "not set"
        columns |= dict.fromkeys(("cwx1", "cwy1", "cwx2", "cwy2"))
    return {name: value for name, value in columns.items() if value is not None}


def sample_name(text: str) -> str:
    """The name, also where an image's Windows path stands for it."""
    path = PureWindowsPath(text)
    return path.stem if "\\" in text and path.suffix.lower() in IMAGE_SUFFIXES else text


def plain(node: Any) -> Any:
    """A node as it is kept: without line numbers and emptied records."""
    if isinstance(node, Mapping):
        inner = {name: plain(value) for name, value in node.items() if name != LINE}
        return {name: value for name, value in inner.items() if value not in (None, {}, [])}
    if isinstance(node, list) and node and isinstance(node[0], Mapping):
        return [plain(each) for each in node]
    return node


def kept_rows(rows: pd.DataFrame, keys: Iterable[str], columns: Iterable[str]) -> Node:
    """Those of `columns` that hold anything, as lists beside the `keys` of their rows."""
    own = rows[list(columns)].dropna(axis="columns", how="all").dropna(how="all")
    if own.empty:
        return {}
    own = own.join(rows[list(keys)]).astype(object)
    return dict(own.where(own.notna(), None).to_dict("list"))


def unstored(record: Record) -> list[str]:
    """The fields of a bulk record that have no column."""
    return [field.name for field in record.fields if not field.column]


def canonical(node: Any) -> str:
    return json.dumps(plain(node), sort_keys=True)
