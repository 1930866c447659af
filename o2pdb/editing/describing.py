"""Changing what the project's own sample sheet says."""

import csv
import io
import shutil
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

import pandas as pd

from o2pdb.editing.kinds.conditions import Condition
from o2pdb.errors import O2pdbError, collect_warnings, warn
from o2pdb.importers.inputs import find_inputs, known_samples
from o2pdb.importers.tables.sheets.own_sheet import find_sheet
from o2pdb.importers.tables.sheets.sample_sheet import SAMPLE_COLUMN, read_sample_sheet
from o2pdb.store import design, names
from o2pdb.store.database import Database, blank_database
from o2pdb.study.session import editing, opened
from o2pdb.text.cells import guarded, key
from o2pdb.workspace.dige import gels_of
from o2pdb.workspace.files import remove, replacing
from o2pdb.workspace.folder import Folder
from o2pdb.workspace.sample import Sample
from o2pdb.workspace.sample_fields import FIELD_BY_KEY, parse_options

CONDITION = "condition"
_SHEET = "samples.csv"
Changes = Mapping[str, Mapping[str, object]]


class _Rows:
    """By sample, what one source says."""

    def __init__(self, samples: Mapping[str, Sample], sheet: Path | None = None) -> None:
        self.fields: dict[str, dict[str, str]] = {name: {} for name in samples}
        self.conditions: dict[str, list[str]] = {name: [] for name in samples}
        self.named: list[str] = []
        if sheet:
            with collect_warnings():  # opening the project has given them
                said = read_sample_sheet(sheet, samples)
            self.named = list(said.attributes)
            self.fields |= said.attributes
            for condition, members in said.conditions.items():
                for name in members:
                    self.conditions[name].append(condition)
        is_ours = sheet and sheet.name == _SHEET and sheet.read_bytes() == self.as_csv(self.named)
        self.users_sheet = None if is_ours else sheet

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(name for own in self.fields.values() for name in own))

    def as_csv(self, samples: Iterable[str]) -> bytes:
        text, columns = io.StringIO(), self.columns
        rows = [
            [sample, condition, *(self.fields[sample].get(name, "") for name in columns)]
            for sample in samples
            for condition in self.conditions[sample] or [""]
        ]
        csv.writer(text).writerows(
            map(guarded, row) for row in [["sample", CONDITION, *columns], *rows]
        )
        return text.getvalue().encode("utf-8-sig")  # the mark makes Excel read it as UTF-8


def describe(folder: Folder, changes: Changes | None) -> pd.DataFrame:
    folder.require()
    if changes:
        _change(folder, changes)
    with opened(folder) if folder.database.exists() else blank_database() as db:
        return _described(folder, db)


def _samples(folder: Folder, db: Database) -> dict[str, Sample]:
    """With the files that no run has met yet, whose ids are negative."""
    with collect_warnings():
        inputs = {each.name: each for each in find_inputs(folder.root, known_samples(db))}
    rows = db.rows(
        "select sample_id, name, kind, file from samples where not is_removed order by 1"
    )
    samples = {row[1]: Sample(*row) for row in rows}
    for number, found in enumerate(inputs.values(), start=1):
        sample = samples.get(found.name, Sample(-number, found.name, found.kind, found.file))
        of_page = {"gel": found.file, "page": str(found.page)} if found.page else {}
        samples[found.name] = replace(sample, attributes=of_page)
    return samples


def _described(folder: Folder, db: Database) -> pd.DataFrame:
    samples = _samples(folder, db)
    rows = _Rows(samples, find_sheet(folder.root) if samples else None)
    for sample, name, value in db.rows("from sample_attributes order by name"):
        rows.fields[sample][name] = value
    rows.conditions |= dict(
        db.rows(
            "select sample, list(condition order by condition) from sample_conditions group by 1"
        )
    )
    table = pd.DataFrame(list(rows.fields.values()), columns=rows.columns, dtype=object)
    table.insert(0, CONDITION, [", ".join(own) or None for own in rows.conditions.values()])
    table.insert(0, "sample", list(samples), allow_duplicates=True)
    return table


def _change(folder: Folder, changes: Changes) -> None:
    if not (isinstance(changes, Mapping) and all(isinstance(c, Mapping) for c in changes.values())):
        raise O2pdbError("Give the cells by sample, such as {'gel-1': {'condition': 'control'}}.")
    with editing(folder) if folder.database.exists() else blank_database() as db:
        samples = _samples(folder, db)
        rows = _Rows(samples, find_sheet(folder.root))
        known = [*rows.columns, *(name for (name,) in db.rows("select name from sample_fields"))]
        changed = []
        for given, cells in changes.items():
            sample = names.choose("sample", given, samples)
            for heading, value in cells.items():
                column, text = _column(heading, known), _text(heading, value)
                if column == CONDITION:
                    rows.conditions[sample] = [text] * bool(text)
                elif text:
                    rows.fields[sample][column] = text
                else:
                    rows.fields[sample].pop(column, None)
                changed.append((samples[sample].id, column))
        _check(samples, rows, design.read_fields(db, "import"), changed)
        _withdraw_others(db, changed)
        _save(folder, rows, samples)


def drop_rows(folder: Folder, db: Database, dropped: Collection[str]) -> None:
    """Of samples whose files have just gone."""
    samples = {name: Sample(0, name, "gel", None) for name in dropped} | _samples(folder, db)
    rows = _Rows(samples, find_sheet(folder.root))
    if {*rows.named}.isdisjoint(dropped):
        return
    if kept := {name: own for name, own in samples.items() if name not in dropped}:
        _save(folder, rows, kept)
    else:
        if rows.users_sheet:
            _set_aside(rows.users_sheet)
        remove(folder.root / _SHEET)


def _save(folder: Folder, rows: _Rows, samples: Mapping[str, Sample]) -> None:
    with replacing(folder.root / _SHEET) as partial:
        partial.write_bytes(rows.as_csv(samples))
        try:  # as it reads back, by which the next change knows it for ours
            partial.write_bytes(_Rows(samples, partial).as_csv(samples))
        except O2pdbError as error:
            message = str(error).replace(str(partial), _SHEET)
            raise O2pdbError(message.replace(partial.name, _SHEET)) from error
        if rows.users_sheet:
            _set_aside(rows.users_sheet)


def _text(heading: object, value: Any) -> str:
    if not pd.api.types.is_scalar(value):
        raise O2pdbError(f"{heading} is {value!r}. Give one text or number.")
    return "" if pd.isna(value) else names.tidy(value)


def _column(heading: object, known: list[str]) -> str:
    """As it is spelled already. A new one joins the `known`."""
    name = names.tidy(heading)
    if not key(name) or key(name) in map(key, SAMPLE_COLUMN):
        raise O2pdbError(f"'{name}' cannot head a column of the sample sheet. Choose another name.")
    known.append(FIELD_BY_KEY.get(key(name), name))
    alike = (each for each in known if each.casefold() == known[-1].casefold())
    return CONDITION if key(name) == CONDITION else next(alike)


def _check(
    samples: Mapping[str, Sample],
    rows: _Rows,
    imported: Mapping[int, Mapping[str, str]],
    changed: list[tuple[int, str]],
) -> None:
    spelled: dict[str, str] = {}
    for name in (name for own in rows.conditions.values() for name in own):
        if (other := spelled.setdefault(name.casefold(), name)) != name:
            raise O2pdbError(
                f"'{name}' and '{other}' differ only in case. Spell them alike if they are one "
                "condition, and more distinctly if they are two."
            )
    described, withdrawn = [], set(changed)
    for name, sample in samples.items():
        kept = {
            k: v for k, v in imported.get(sample.id, {}).items() if (sample.id, k) not in withdrawn
        }
        described.append(
            replace(sample, attributes={**kept, **rows.fields[name], **sample.attributes})
        )
        parse_options(described[-1].attributes, f"The settings of '{name}'")
    gels_of(described)


def _withdraw_others(db: Database, changed: list[tuple[int, str]]) -> None:
    """Of a changed cell, the sheet has the last word: not an import, or an earlier edit."""
    regrouped = {sample_id for sample_id, column in changed if column == CONDITION}
    db.execute(
        "delete from edits where kind = ? and list_contains(?::integer[], sample_id)",
        Condition.name,
        list(regrouped),
    )
    for origin in ("import", "edit"):
        members, fields = design.read_conditions(db, origin), design.read_fields(db, origin)
        rest = {name: [i for i in ids if i not in regrouped] for name, ids in members.items()}
        design.replace_conditions(db, origin, rest)
        for sample_id, column in changed:
            fields.get(sample_id, {}).pop(column, None)
        design.replace_fields(db, origin, fields)


def _set_aside(sheet: Path) -> None:
    """A sheet that a user made may hold more than was read of it."""
    paths = (sheet.with_name(f"{sheet.name}.{n}.bak") for n in count(1))
    kept = shutil.copyfile(sheet, next(path for path in paths if not path.exists()))
    if sheet.name != _SHEET:
        remove(sheet)
    warn(
        f"The sample sheet is saved as {_SHEET}, with rows only for the samples that the project "
        f"has now. The earlier one is kept as {kept.name}."
    )
