"""Importing a CSD's annotations, beside what other files and the user have said of its Rspots."""

from collections.abc import Sequence
from typing import Any

from o2pdb.importers.open2dprot.xml_reader import Document
from o2pdb.schemas import csd
from o2pdb.schemas.fields import LINE, OTHER, Node
from o2pdb.store.annotations import IDENTITY, Annotations, Fields, add_annotations
from o2pdb.store.database import Database

Cell = Sequence[Any]  # rspot_id, the field's name and its value


def replace_annotations(
    db: Database, document: Document, rspots: Sequence[Node], withdrawn: Sequence[Cell]
) -> list[Cell]:
    """Store them under the file's own numbers, and return them."""
    own = {rspot["idNbr"]: found for rspot in rspots if (found := _take(document, rspot))}
    ids = sorted({*own, *(cell[0] for cell in withdrawn)})
    others: dict[tuple[int, int], Fields] = {}
    gone = set(map(tuple, withdrawn))
    for rspot_id, number, name, value in db.rows(
        "select rspot_id, annotation_nbr, name, value from rspot_annotations "
        "where rspot_id in (select unnest(?::integer[])) order by all",
        ids,
    ):
        if (rspot_id, name, value) not in gone:
            others.setdefault((rspot_id, number), {})[name] = value
    _write(db, ids, own)
    rest = [(id_, _beyond(fields, own.get(id_, {}))) for (id_, _), fields in others.items()]
    if any(fields for _, fields in rest):
        add_annotations(db, rest)
    return [(id_, *item) for id_, each in own.items() for f in each.values() for item in f.items()]


def free_number(wanted: int | None, taken: set[int]) -> int:
    """Take the `wanted` number if it is free, else the next."""
    number = wanted if wanted and wanted > 0 and wanted not in taken else max(taken, default=0) + 1
    taken.add(number)
    return number


def _take(document: Document, rspot: Node) -> dict[int, Fields]:
    """The Rspot's annotations by number. Only their unknown elements stay in its node."""
    found, taken, listed = {}, set[int](), rspot.get(csd.ANNOTATION.name, [])
    for annotation in listed:
        fields = csd.ANNOTATION.take_columns(annotation)
        number = free_number(fields.pop("annotation_nbr", None), taken)
        said = [(each["name"], each.get("value")) for each in annotation.pop("Field", [])]
        for name, value in [("note", annotation.pop("note", None)), *said]:
            if value and fields.setdefault(name, value) != value:
                raise document.error(
                    annotation[LINE], f"the field '{name}' is given twice. Keep one."
                )
        annotation["annotation_nbr"], found[number] = number, fields
    rspot[csd.ANNOTATION.name] = [each for each in listed if OTHER in each]
    return found


def _beyond(other: Fields, own: dict[int, Fields]) -> Fields:
    """Another's annotation, giving way where the CSD has the same protein."""
    for fields in own.values():
        if all(fields[name] == other[name] for name in IDENTITY if name in fields.keys() & other):
            return other | fields if other.keys() - fields.keys() else {}
    return other


def _write(db: Database, rspot_ids: list[int], annotations: Annotations) -> None:
    for table in ("annotation_fields", "annotations"):
        db.execute(
            f"delete from {table} where rspot_id in (select unnest(?::integer[]))", rspot_ids
        )
    keys = ["rspot_id", "annotation_nbr"]
    columns = [name for name in csd.ANNOTATION.columns() if name not in keys]
    rows = [(id_, *item) for id_, own in annotations.items() for item in own.items()]
    db.insert_rows(
        "annotations",
        [*keys, *columns],
        [(*where, *map(fields.get, columns)) for *where, fields in rows],
    )
    db.insert_rows(
        "annotation_fields",
        [*keys, "name", "value"],
        [(*where, *item) for *where, own in rows for item in own.items() if item[0] not in columns],
    )
