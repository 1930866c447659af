"""What a user defines: conditions, condition lists, Rspot lists, PTM groups and exclusions.

Every function works within the caller's transaction.
"""

from collections.abc import Sequence

from o2pdb.errors import O2pdbError
from o2pdb.store import design, names, normalization
from o2pdb.store.database import Database, utc_now

KINDS = ("condition", "condition-list", "rspot-list", "ptm-group")
COMBINATIONS = ("union", "intersection", "difference")


def kind_of(text: str) -> str:
    return names.choose("kind", text.replace("_", "-"), KINDS)


def define(
    db: Database, kind: str, name: str, members: Sequence[object], title: str | None = None
) -> int:
    """Define something, in place of any of its kind and name. Returns how many members it has."""
    name = names.tidy(name)
    if not name or not members:
        raise O2pdbError(f"The {kind} '{name}' needs a name and one or more members. Give both.")
    if kind == "condition":
        return _define_condition(db, name, members, title)
    if kind == "condition-list":
        conditions = names.condition_names(db, members)
        ids = [design.condition_ids(db, [])[each] for each in conditions]
        if len(set(ids)) < len(ids):
            raise O2pdbError(f"The list '{name}' names a condition twice. Name each once.")
        return _define_list(db, "condition", name, ids, {"title": title})
    ids = list(dict.fromkeys(names.rspot_ids(db, members)))
    stored_kind = "ptm" if kind == "ptm-group" else "list"
    was_ptm = db.value("select kind = 'ptm' from rspot_lists where name = ?", name)
    if was_ptm not in (None, kind == "ptm-group"):
        other = "a PTM group" if was_ptm else "an Rspot list"
        raise O2pdbError(f"'{name}' is the name of {other} already. Choose another.")
    return _define_list(db, "rspot", name, ids, {"title": title, "kind": stored_kind})


def combined(db: Database, how: str, lists: Sequence[object]) -> list[int]:
    """The union or intersection of Rspot lists, or the first less the others."""
    how = names.choose("combination", how, COMBINATIONS)
    if len(lists) < 2:
        raise O2pdbError(f"Name two or more Rspot lists to take their {how}.")
    first, *others = (names.listed_rspots(db, name) for name in lists)
    if how == "union":
        ids = list(dict.fromkeys(each for own in (first, *others) for each in own))
    else:
        operation = set.intersection if how == "intersection" else set.difference
        kept = operation(set(first), *others)
        ids = [each for each in first if each in kept]
    if not ids:
        raise O2pdbError(f"The {how} of {', '.join(map(str, lists))} is empty. Nothing is defined.")
    return ids


def undefine(db: Database, kind: str, name: str) -> None:
    if kind == "condition":
        (name,) = names.condition_names(db, [name])
        if user := db.value(
            "select lists.name from condition_lists as lists "
            "join condition_list_members using (condition_list_id) "
            "join conditions using (condition_id) where conditions.name = ?",
            name,
        ):
            raise O2pdbError(
                f"The list '{user}' holds '{name}'. Define it anew or remove it first."
            )
        _empty_condition(db, name)
    elif kind == "condition-list":
        known = (each for (each,) in db.rows("select name from condition_lists"))
        _drop_list(db, "condition", names.choose("condition list", name, known))
    else:
        rows = db.rows("select name from rspot_lists where (kind = 'ptm') = ?", kind == "ptm-group")
        name = names.choose(kind, name, (each for (each,) in rows))
        if is_reference(db, name):
            raise O2pdbError(f"The normalisation uses '{name}'. Choose another one first.")
        _drop_list(db, "rspot", name)


def is_reference(db: Database, rspot_list: str) -> bool:
    return normalization.chosen(db) == ("reference", names.tidy(rspot_list))


def exclude(db: Database, samples: Sequence[object], reason: str | None, undo: bool) -> None:
    ids = sorted(set(names.sample_ids(db, samples)))
    db.execute("delete from excluded_samples where list_contains(?::integer[], sample_id)", ids)
    if not undo:
        db.insert_rows("excluded_samples", ["sample_id", "reason"], [(i, reason) for i in ids])
    if not db.value(
        "select count(*) from samples anti join excluded_samples using (sample_id) "
        "where not is_removed"
    ):
        raise O2pdbError("That would exclude every sample. Leave one or more in.")


def _define_condition(db: Database, name: str, samples: Sequence[object], title: str | None) -> int:
    _require_distinct(db, "conditions", name)
    ids = sorted(set(names.sample_ids(db, samples)))
    _empty_condition(db, name)
    condition_id = design.condition_ids(db, [name])[name]
    db.insert_rows(
        "condition_samples",
        ["condition_id", "sample_id", "origin"],
        [(condition_id, sample_id, "edit") for sample_id in ids],
    )
    db.execute("update conditions set title = coalesce(?, title) where name = ?", title, name)
    return len(ids)


def _empty_condition(db: Database, name: str) -> None:
    if name in design.read_conditions(db, "sheet"):
        raise O2pdbError(
            f"The condition '{name}' comes from the project's sample sheet. Change it there."
        )
    db.execute(
        "delete from condition_samples "
        "where condition_id in (select condition_id from conditions where name = ?)",
        name,
    )


def _define_list(
    db: Database, of: str, name: str, ids: list[int], columns: dict[str, str | None]
) -> int:
    """`of` is condition or rspot: their tables of lists are named and laid out alike."""
    _require_distinct(db, f"{of}_lists", name)
    list_id = db.value(f"select coalesce(max({of}_list_id), 0) + 1 from {of}_lists")
    _drop_list(db, of, name)
    row = {f"{of}_list_id": list_id, "name": name, "defined_at": utc_now()} | columns
    db.insert_rows(f"{of}_lists", list(row), [list(row.values())])
    db.insert_rows(
        f"{of}_list_members",
        [f"{of}_list_id", "position", f"{of}_id"],
        [(list_id, *each) for each in enumerate(ids, start=1)],
    )
    return len(ids)


def _drop_list(db: Database, of: str, name: str) -> None:
    list_id = db.value(f"select {of}_list_id from {of}_lists where name = ?", name)
    for table in (f"{of}_list_members", f"{of}_lists"):
        db.execute(f"delete from {table} where {of}_list_id = ?", list_id)


def _require_distinct(db: Database, table: str, name: str) -> None:
    for (known,) in db.rows(f"select name from {table}"):
        if known != name and known.casefold() == name.casefold():
            raise O2pdbError(
                f"'{name}' and '{known}' differ only in case. Spell it alike to replace that one, "
                "or choose another name."
            )
