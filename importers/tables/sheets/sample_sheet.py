"""The sample sheet: one row per sample, with its condition, settings and other columns."""

import unicodedata
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from pathlib import Path

from o2pdb.errors import O2pdbError, suggest, warn
from o2pdb.importers.reading.peak_formats import name_of_file
from o2pdb.importers.reading.table import Table, has_columns, read_table
from o2pdb.importers.tables.sheets.sdrf import as_sample_sheet, is_sdrf, sample_namings
from o2pdb.text.cells import key, unguarded
from o2pdb.text.dates import iso_dates
from o2pdb.text.sample_names import loosely_alike
from o2pdb.text.summaries import is_summary
from o2pdb.workspace.sample_fields import FIELD_BY_KEY, parse_options

SAMPLE_COLUMN = ("sample", "sample_name")
_SAMPLE_ID = "sample_id"  # which serves where there is neither


@dataclass(frozen=True)
class SampleSheet:
    """What a sheet says, by sample name. Empty cells are left out."""

    attributes: dict[str, dict[str, str]] = field(default_factory=dict)
    conditions: dict[str, list[str]] = field(default_factory=dict)  # each with its samples


def sheet_table(path: Path) -> Table:
    is_plain = has_columns([*SAMPLE_COLUMN, _SAMPLE_ID])
    return read_table(path, lambda cells: is_plain(cells) or is_sdrf(cells), "a column 'sample'")


def names_in_sheet(table: Table) -> set[str]:
    """All that its samples may be called."""
    if is_sdrf(table.header):
        return {name for own in sample_namings(table) for name in own}
    table = _plain(table, ())
    return set(map(unguarded, table.texts(table.require(*SAMPLE_COLUMN)))) - {""}


def read_sample_sheet(path: Path, samples: Collection[str]) -> SampleSheet:
    return sheet_of(sheet_table(path), samples)


def sheet_of(table: Table, samples: Collection[str], is_strict: bool = True) -> SampleSheet:
    """What a table says of the known `samples`. A sample has a row for each of its conditions."""
    path = table.path
    table = _without_summaries(_plain(table, samples), samples)
    sample_column, condition_column = table.require(*SAMPLE_COLUMN), table.find("condition")
    columns = _attribute_columns(table, (sample_column, condition_column))
    sheet = SampleSheet()
    for column in (each for each, name in columns.items() if name == "experiment_date"):
        dates = iso_dates(table.texts(column), path.name)
        for cells in table.rows:
            cells[column] = dates[cells[column]]
    for row, sample in enumerate(match_samples(table, sample_column, samples, is_strict)):
        if sample is None:
            continue
        cells, attributes = table.rows[row], sheet.attributes.setdefault(sample, {})
        for column, name in columns.items():
            if (text := unguarded(cells[column])) and attributes.setdefault(name, text) != text:
                raise table.error(
                    row, column, f"an earlier row gives '{sample}' another value. Keep one."
                )
        parse_options(attributes, f"{path}, line {table.lines[row]}")
        if condition_column is not None and (condition := unguarded(cells[condition_column])):
            _check_spelling(table, row, condition_column, sheet.conditions)
            if sample not in sheet.conditions.setdefault(condition, []):
                sheet.conditions[condition].append(sample)
    return sheet


def match_samples(
    table: Table, column: int, samples: Collection[str], is_strict: bool = True
) -> list[str | None]:
    """The sample that each row names, with or without case and extension; None if it is absent.

    If `is_strict`, a name that matches nothing while some sample goes unnamed is a typing error.
    """
    by_folded: dict[str, list[str]] = {}
    for name in samples:
        by_folded.setdefault(name.casefold(), []).append(name)

    def match(text: str) -> str | None:
        text = unicodedata.normalize("NFC", text)
        file = text.replace("\\", "/").rsplit("/", 1)[-1].removesuffix(".gz")
        stem, _, extension = file.rpartition(".")
        for form in (text, file, stem if extension.isalpha() else file, name_of_file(Path(file))):
            if form in samples:
                return form
            if len(alike := by_folded.get(form.casefold(), [])) == 1:
                return alike[0]
        return None

    texts = list(map(unguarded, table.texts(column)))
    matched = [match(text) for text in texts]
    free = set(samples).difference(matched)
    unknown = {text for text, sample in zip(texts, matched, strict=True) if sample is None}
    respelled = loosely_alike(unknown, free)
    matched = [sample or respelled.get(text) for text, sample in zip(texts, matched, strict=True)]
    if not is_strict:
        return matched
    unnamed = set(samples).difference(matched)
    for row, (text, sample) in enumerate(zip(texts, matched, strict=True)):
        if not text:
            raise table.error(row, column, "the sample's name is empty. Fill it in.")
        if sample is None and unnamed:
            raise table.error(row, column, f"there is no sample '{text}'. {_hint(text, unnamed)}")
    if absent := dict.fromkeys(t for t, m in zip(texts, matched, strict=True) if m is None):
        warn(
            f"{table.path.name} names samples that the project does not have: {', '.join(absent)}."
        )
    return matched


def _plain(table: Table, samples: Collection[str]) -> Table:
    """With a column 'sample'."""
    if table.find(*SAMPLE_COLUMN) is not None:
        return table
    if is_sdrf(table.header):
        return as_sample_sheet(table, samples)
    column = table.require(_SAMPLE_ID)
    return replace(table, header=[*table.header[:column], "sample", *table.header[column + 1 :]])


def _without_summaries(table: Table, samples: Collection[str]) -> Table:
    """A copy without a last row such as "Total", unless a sample is called so."""
    names, kept = table.texts(table.require(*SAMPLE_COLUMN)), len(table.rows)
    while kept > 1 and is_summary(name := names[kept - 1]) and name not in samples:
        kept -= 1
        warn(f"{table.name}, line {table.lines[kept]}: '{name}' is no sample, and is left out.")
    return replace(table, rows=list(map(list, table.rows[:kept])))


def _hint(text: str, unnamed: Collection[str]) -> str:
    for name in unnamed:
        if text.isdigit() and name.lstrip("0") == text:
            return f"Did you mean '{name}'? A spreadsheet keeps the zeros in a column of text."
    return suggest(text, unnamed)


def _attribute_columns(table: Table, reserved: tuple[int | None, ...]) -> dict[int, str]:
    columns: dict[int, str] = {}
    for column, heading in enumerate(table.header):
        if column not in reserved and heading:
            name = FIELD_BY_KEY.get(key(heading), unguarded(heading))
            if name.casefold() in map(str.casefold, columns.values()):
                raise O2pdbError(f"{table.path}: two columns stand for '{name}'. Keep one.")
            columns[column] = name
    return columns


def _loosely(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().rstrip(".").split())


def _check_spelling(table: Table, row: int, column: int, conditions: Collection[str]) -> None:
    condition = table.rows[row][column]
    for known in conditions:
        if known != condition and _loosely(known) == _loosely(condition):
            raise table.error(
                row,
                column,
                f"'{condition}' and '{known}' differ only in case or form. Spell them alike "
                "if they are one condition, and more distinctly if they are two.",
            )
