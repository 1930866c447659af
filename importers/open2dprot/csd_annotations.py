"""Importing a CSD's annotations, beside what other files and the user have said of its Rspots."""

from collections.abc import Sequence
from typing import Any

from o2pdb.importers.open2dprot.xml_reader import Document
from o2pdb.schemas import csd
from o2pdb.schemas.fields import LINE, OTHER, Node
from o2pdb.store.annotations import (
    Fields,
    add_annotations,
    agree,
    read_annotations,
    write_annotations,
)
from o2pdb.store.database import Database

Cell = Sequence[Any]  # rspot_id, the field's name and its value


def replace_annotations(
    db: Database, document: Document, rspots: Sequence[Node], withdrawn: Sequence[Cell]
) -> list[Cell]:
    """Store them under the file's own numbers, and return them."""
    own = {rspot["idNbr"]: found for rspot in rspots if (found := _take(document, rspot))}
    ids = sorted({*own, *(cell[0] for cell in withdrawn)})
    before, gone = read_annotations(db, ids), set(map(tuple, withdrawn))
    write_annotations(db, {rspot_id: own.get(rspot_id, {}) for rspot_id in ids})
    others = (
        (id_, {name: value for name, value in fields.items() if (id_, name, value) not in gone})
        for id_, numbered in before.items()
        for fields in numbered.values()
    )
    rest = [(id_, _beyond(fields, own.get(id_, {}))) for id_, fields in others]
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
        if agree(fields, other):
            return other | fields if other.keys() - fields.keys() else {}
    return other
