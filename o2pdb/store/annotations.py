"""What is known of each Rspot's proteins."""

import re
from collections.abc import Iterable, Mapping

import pandas as pd

from o2pdb.errors import O2pdbError, warn
from o2pdb.store import names
from o2pdb.store.database import Database
from o2pdb.text.cells import key

Fields = dict[str, str]
Annotations = dict[int, dict[int, Fields]]  # by rspot_id and annotation_nbr

# The Rspots of which the user has said something.
MARKED = """
select rspot_id from annotations
union select rspot_id from rspot_list_members
union select rspot_id from overruled_spots
union select rspot_id from calibration_points where rspot_id is not null
"""
_STANDARD = ("uniprot_id", "swissprot_id", "swissprot_name")
IDENTITY = (*_STANDARD, "protein")  # the fields that say which protein it is
_SPELLINGS = {
    "uniprot_id": r"uniprot(kb)?(id|entry|(ac|acc|accession)(no|nr|number|code|id)?)?",
    "swissprot_id": r"swissprot(id)?|spid",
    "swissprot_name": r"swissprotname|spname",
    "protein": r"protein(names?)?",
}


def field_name(given: str) -> str:
    """The standard name of a field, however it is spelled, or else the name as it is."""
    known = (name for name, pattern in _SPELLINGS.items() if re.fullmatch(pattern, key(given)))
    return next(known, names.tidy(given))


def annotate(db: Database, rspot_id: int, fields: Mapping[str, object], number: int) -> None:
    """Set fields of one annotation. An empty value removes its field."""
    if number < 1:
        raise O2pdbError(f"The annotation's number is {number}. Give 1 or more.")
    own = read_annotations(db, [rspot_id])
    said = {}
    for given, value in fields.items():
        if not (name := field_name(given)):
            raise O2pdbError(f"The value '{value}' has no field. Name one, such as protein.")
        said[name] = "" if pd.isna(value) is True else names.tidy(value)
    own[rspot_id].setdefault(number, {}).update(said)
    write_annotations(db, _filled(own))
    # It is the user's word now, which no file takes back.
    pairs = "select (unnest($2::varchar[]), unnest($3::varchar[]))"
    which = f"rspot_id = $1 and (name, value) in ({pairs})"
    hand_over(db, "", which, rspot_id, list(said), list(said.values()))


def hand_over(db: Database, file: str, which: str, *parameters: object) -> None:
    """Make `file` answer for the rows of file_annotations that meet an SQL condition."""
    own = f"${len(parameters) + 1}"
    rows = f"file_annotations where {which} and file <> {own}"
    db.execute(
        f"insert or ignore into file_annotations select * replace ({own} as file) from {rows}",
        *parameters,
        file,
    )
    db.execute(f"delete from {rows}", *parameters, file)


def add_annotations(
    db: Database,
    rows: Iterable[tuple[int, Fields]],
    withdrawn: Iterable[tuple[int, Fields]] = (),
) -> bool:
    """Merge each row into an annotation that names no other protein, or else add it.

    The rows `withdrawn` are taken out first. Returns whether anything changed.
    """
    stored = {name for (name,) in db.rows("select distinct name from annotation_fields")}
    spelled = {name.casefold(): name for name in sorted(stored)}  # a column Note is the field note
    rows, withdrawn = (
        [
            (id_, {n if n in stored else spelled.get(n.casefold(), n): v for n, v in own.items()})
            for id_, own in given
            if own
        ]
        for given in (rows, withdrawn)
    )
    ids = sorted({rspot_id for rspot_id, _ in [*rows, *withdrawn]})
    before, merged = read_annotations(db, ids), read_annotations(db, ids)
    for rspot_id, fields in withdrawn:
        annotations = merged[rspot_id].values()
        holder = max(annotations, key=lambda each: _shared(each, fields), default={})
        for name, _ in holder.items() & fields.items():
            del holder[name]
    claimed: set[tuple[int, int]] = set()
    for rspot_id, fields in rows:
        own = merged[rspot_id]
        free = [n for n in own if (rspot_id, n) not in claimed and agree(own[n], fields)]
        number = max(free, key=lambda n: _shared(own[n], fields), default=max(own, default=0) + 1)
        own.setdefault(number, {}).update(fields)
        claimed.add((rspot_id, number))
    merged = _filled(merged)
    known = set(ids).difference(rspot_id for rspot_id, _ in withdrawn)
    if grown := [str(id_) for id_ in sorted(known) if 0 < len(before[id_]) < len(merged[id_])]:
        warn(
            f"{len(grown)} Rspots ({', '.join(grown[:8])}) were annotated with another protein "
            "already, and now have both. Remove a wrong one with o2pdb annotate."
        )
    write_annotations(db, merged)
    return merged != before


def _filled(annotations: Annotations) -> Annotations:
    """Without empty values, and annotations that have no other."""
    return {
        rspot_id: {
            number: filled
            for number, fields in own.items()
            if (filled := {name: value for name, value in fields.items() if value})
        }
        for rspot_id, own in annotations.items()
    }


def _shared(one: Fields, other: Fields) -> int:
    return len(one.items() & other.items())


def agree(one: Fields, other: Fields) -> bool:
    """Whether they name no different proteins."""
    return all(one[name] == other[name] for name in IDENTITY if name in one and name in other)


def read_annotations(db: Database, rspot_ids: list[int]) -> Annotations:
    found: Annotations = {rspot_id: {} for rspot_id in rspot_ids}
    for rspot_id, number, name, value in db.rows(
        "select rspot_id, annotation_nbr, name, value from rspot_annotations "
        "where rspot_id in (select unnest(?::integer[])) order by all",
        rspot_ids,
    ):
        found[rspot_id].setdefault(number, {})[name] = value
    return found


def write_annotations(db: Database, annotations: Annotations) -> None:
    for table in ("annotation_fields", "annotations"):
        db.execute(
            f"delete from {table} where rspot_id in (select unnest(?::integer[]))",
            list(annotations),
        )
    kept = [(id_, *item) for id_, own in annotations.items() for item in own.items()]
    db.insert_rows(
        "annotations",
        ["rspot_id", "annotation_nbr", *_STANDARD],
        [(*where, *map(fields.get, _STANDARD)) for *where, fields in kept],
    )
    rest = [
        (*where, name, value)
        for *where, fields in kept
        for name, value in fields.items()
        if name not in _STANDARD
    ]
    columns = ["rspot_id", "annotation_nbr", "name", "value"]
    db.insert("annotation_fields", pd.DataFrame(rest, columns=columns))
