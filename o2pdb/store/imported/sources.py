"""Which file said what, so that importing it again replaces that and nothing else."""

import json
from collections.abc import Collection, Iterable
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd

from o2pdb.store.annotations import Fields, add_annotations, hand_over
from o2pdb.store.database import Database
from o2pdb.store.ledger import as_json

_TABLES = ("file_statements", "file_annotations")


def path_from(root: Path, path: Path) -> str:
    """From the project's folder if it lies in that, so that the project may be moved."""
    place, home = path.resolve(), root.resolve()
    return (place.relative_to(home) if place.is_relative_to(home) else place).as_posix()


def source_of(db: Database, root: Path, path: Path, samples: Collection[str] = ()) -> str:
    """What a file is known as, after taking over the record of its earlier version.

    That is a file of its name elsewhere that has gone, or had its `samples` or some of them.
    """
    own = path_from(root, path)
    known = [file for (file,) in db.rows(" union ".join(f"select file from {t}" for t in _TABLES))]
    held = samples_by_file(db)
    for file in sorted({*known, *held}) if own not in known else ():
        theirs = set(held.get(file, ()))
        is_gone = not (root / file).exists() and (not theirs or not theirs.isdisjoint(samples))
        is_same = is_gone or bool(
            theirs and samples and (theirs <= {*samples} or theirs >= {*samples})
        )
        if is_same and PurePosixPath(file).name.casefold() == path.name.casefold():
            for table in _TABLES:
                db.execute(f"update {table} set file = ? where file = ?", own, file)
            if file not in known:
                write_said(db, own, "quantities", read_quantities(db)[file])
            break
    return own


def read_said(db: Database, topic: str) -> dict[str, Any]:
    """By file."""
    rows = db.rows("select file, said from file_statements where topic = ? order by file", topic)
    return {file: json.loads(said) for file, said in rows}


def write_said(db: Database, file: str, topic: str, said: object) -> None:
    """None forgets it."""
    db.execute("delete from file_statements where file = ? and topic = ?", file, topic)
    if said is not None:
        db.execute("insert into file_statements values (?, ?, ?)", file, topic, as_json(said))


def read_quantities(db: Database) -> dict[str, dict[str, Any]]:
    """By file, the `samples` whose quantities are that file's, and a `hash` of them."""
    samples = db.value(
        "select list(name order by sample_id) from samples semi join rspot_members "
        "using (sample_id) where kind = 'table'"
    )
    if not samples:
        return {}
    ((parameters, content_hash),) = db.rows(
        "select any_value(parameters), any_value(input_hash) from steps where stage = 'build'"
    )
    file = json.loads(parameters or "{}").get("file", "")
    # Without a record they came from an export, or from one table before files were recorded.
    unrecorded = {file: {"samples": samples, "hash": content_hash}}
    return (read_said(db, "quantities") if file else {}) or unrecorded


def succeed(db: Database, file: str, earlier: str, fields: Collection[str]) -> None:
    """A table that takes over all of another's samples answers for these `fields` of it too."""
    hand_over(db, file, "file = $1 and list_contains($2::varchar[], name)", earlier, list(fields))


def samples_by_file(db: Database) -> dict[str, list[str]]:
    return {file: own["samples"] for file, own in read_quantities(db).items()}


def replace_annotations(db: Database, file: str, rows: Iterable[tuple[int, Fields]]) -> bool:
    """Let `rows` stand for all that the file says, and return whether that changed anything.

    What it said before and says again is left as it is, so a correction by hand stays.
    """
    now: dict[int, list[Fields]] = {}
    for rspot_id, fields in rows:
        if fields and fields not in now.setdefault(rspot_id, []):
            now[rspot_id].append(fields)
    before, of_others = _annotations(db, file)
    changed = [each for each in {**before, **now} if before.get(each) != now.get(each)]
    if not changed:
        return False
    db.execute("delete from file_annotations where file = ?", file)
    cells = [
        (file, rspot_id, number, *item)
        for rspot_id, own in now.items()
        for number, fields in enumerate(own, start=1)
        for item in fields.items()
    ]
    columns = ["file", "rspot_id", "row_nbr", "name", "value"]
    db.insert("file_annotations", pd.DataFrame(cells, columns=columns))
    withdrawn = [
        (each, {n: v for n, v in fields.items() if (each, n, v) not in of_others})
        for each in changed
        for fields in before.get(each, ())
    ]
    overruled = {(each, *item) for each, own in withdrawn for item in own.items()}
    if overruled:
        overruled -= set(db.rows("select rspot_id, name, value from rspot_annotations"))
    added = [
        (each, {n: v for n, v in fields.items() if (each, n, v) not in overruled})
        for each in changed
        for fields in now.get(each, ())
    ]
    return add_annotations(db, added, withdrawn)


def _annotations(
    db: Database, file: str
) -> tuple[dict[int, list[Fields]], set[tuple[int, str, str]]]:
    """The file's rows by Rspot, and what other files say."""
    own: dict[int, dict[int, Fields]] = {}
    others = set()
    for whose, rspot_id, number, name, value in db.rows("from file_annotations order by all"):
        if whose == file:
            own.setdefault(rspot_id, {}).setdefault(number, {})[name] = value
        else:
            others.add((rspot_id, name, value))
    return {rspot_id: list(rows.values()) for rspot_id, rows in own.items()}, others
