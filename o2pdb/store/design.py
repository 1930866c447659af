"""Storing what is said about samples: their fields and conditions."""

from collections.abc import Mapping, Sequence

from o2pdb.store.database import Database

ORIGINS = ("import", "sheet", "edit")  # each overrides those before it


def read_fields(db: Database, origin: str) -> dict[int, dict[str, str]]:
    """The fields from one origin, by sample_id."""
    fields: dict[int, dict[str, str]] = {}
    for sample_id, name, value in db.rows(
        "select sample_id, name, value from sample_fields where origin = ?", origin
    ):
        fields.setdefault(sample_id, {})[name] = value
    return fields


def replace_fields(db: Database, origin: str, fields: Mapping[int, Mapping[str, str]]) -> None:
    db.execute("delete from sample_fields where origin = ?", origin)
    db.insert_rows(
        "sample_fields",
        ["sample_id", "origin", "name", "value"],
        [(sample_id, origin, *item) for sample_id, own in fields.items() for item in own.items()],
    )


def read_conditions(db: Database, origin: str) -> dict[str, list[int]]:
    """The sample_ids that one origin put in each condition, in order, even where overridden."""
    return dict(
        db.rows(
            "select name, list(sample_id order by sample_id) from ("
            "select name, sample_id, origin from condition_samples "
            "join conditions using (condition_id) "
            "union select name, sample_id, origin from overridden_conditions"
            ") where origin = ? group by name order by name",
            origin,
        )
    )


def replace_conditions(db: Database, origin: str, members: Mapping[str, Sequence[int]]) -> None:
    """What an edit or the sheet overrides is set aside for as long as they do."""
    edited = set() if origin == "edit" else samples_with_edited_condition(db)
    rows = [(name, each) for name, sample_ids in members.items() for each in sample_ids]
    aside = {(name, each) for name, each in rows if each in edited}
    if origin == "import":
        aside |= contradicted(members, read_conditions(db, "sheet"))
    ids = condition_ids(db, [name for name, own in members.items() if not own or {*own} - edited])
    for table in ("condition_samples", "overridden_conditions"):
        db.execute(f"delete from {table} where origin = ?", origin)
    db.insert_rows(
        "condition_samples",
        ["condition_id", "sample_id", "origin"],
        [(ids[name], each, origin) for name, each in rows if (name, each) not in aside],
    )
    db.insert_rows(
        "overridden_conditions",
        ["name", "sample_id", "origin"],
        [(name, each, origin) for name, each in sorted(aside)],
    )
    if origin == "sheet" and (imported := read_conditions(db, "import")):
        replace_conditions(db, "import", imported)


def contradicted(
    imported: Mapping[str, Sequence[int]], sheet: Mapping[str, Sequence[int]]
) -> set[tuple[str, int]]:
    """Where the sheet knows both the condition and the sample, and does not put them together."""
    placed = {each for sample_ids in sheet.values() for each in sample_ids}
    return {
        (name, each)
        for name in imported.keys() & sheet.keys()
        for each in placed.intersection(imported[name]).difference(sheet[name])
    }


def samples_with_edited_condition(db: Database) -> set[int]:
    return {each for (each,) in db.rows("select sample_id from edits where kind = 'condition'")}


def condition_ids(db: Database, names: Sequence[str]) -> dict[str, int]:
    """The ids of all conditions, after adding those of `names` that are new."""
    ids = dict(db.rows("select name, condition_id from conditions"))
    new = [name for name in dict.fromkeys(names) if name not in ids]
    numbered = list(enumerate(new, start=max(ids.values(), default=0) + 1))
    db.insert_rows("conditions", ["condition_id", "name"], numbered)
    return ids | {name: condition_id for condition_id, name in numbered}


def drop_empty_conditions(db: Database) -> None:
    """Call this outside the transaction that emptied them, where DuckDB would refuse."""
    db.execute(
        "delete from conditions where condition_id not in (select condition_id from "
        "condition_samples union select condition_id from condition_list_members)"
    )
