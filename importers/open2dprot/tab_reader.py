"""Reading Open2Dprot's tab-delimited forms, whose columns are named as the XML's fields."""

import math
from collections.abc import Container, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from o2pdb.errors import O2pdbError, warn
from o2pdb.importers.open2dprot.xml_reader import Document
from o2pdb.importers.open2dprot.xml_values import column_of, is_allowed, unquoted, value_of
from o2pdb.importers.reading.table import Table, read_table
from o2pdb.schemas.accession import ATTRIBUTE, SAMPLE_ENTRY
from o2pdb.schemas.fields import LINE, OTHER, Field, Node, Record, spelling
from o2pdb.schemas.forms import FORMS, Form
from o2pdb.schemas.others import as_elements
from o2pdb.text.cells import unguarded
from o2pdb.text.numbers import is_number
from o2pdb.text.summaries import is_summary


def is_header(form: Form, cells: Sequence[str]) -> bool:
    found = {child.tag for cell in cells if (child := form.row.child(cell))}
    return found.issuperset(form.telling)


def read_tabs(path: Path, format: str, samples: Container[str] = ()) -> Document:
    """`samples` are known already, and so are no totals whatever they are called."""
    form = FORMS[format]
    table = read_table(
        path, lambda cells: is_header(form, cells), f"the columns {', '.join(form.telling)}"
    )
    table = _without_summaries(table, form, samples)
    fields, unknown, node = _sorted_columns(table, form)
    count = len(table.rows)
    columns = {
        field.name: _values(table, fields[field], field)
        if field in fields
        else np.full(count, None if field.kind == "text" else np.nan)
        for field in form.row.fields
    }
    frame = pd.DataFrame(columns).assign(**{LINE: np.array(table.lines, np.int64)})
    document = Document(path, node, {})
    for field in (field for field in form.row.fields if field.required):
        document.refuse(frame, frame[field.name].isna(), f"{field.tag} is empty. Fill it in.")
    others = [
        {name: text for name, column in unknown.items() if (text := unguarded(cells[column]))}
        for cells in table.rows
    ]
    if form.row is SAMPLE_ENTRY:
        rows = zip(frame.to_dict("records"), others, strict=True)
        node[SAMPLE_ENTRY.name] = [_entry(document, *row) for row in rows]
    else:
        xml = [_as_xml(document, *each) for each in zip(table.lines, others, strict=True)]
        document.frames[form.row] = frame.assign(**{OTHER: pd.Series(xml, dtype=object)})
    return document


def _without_summaries(table: Table, form: Form, samples: Container[str]) -> Table:
    """Leave out the totals, means and ruled lines that a spreadsheet's user has added."""
    fields = [form.row.child(heading) for heading in table.header]
    own = {column: each for column, each in enumerate(fields) if isinstance(each, Field)}
    needed = [column for column, each in own.items() if each.required or each.tag in form.telling]
    words = {cell for cells in table.rows for cell in cells if cell[:1].isalpha()}
    labels = set(filter(is_summary, words))
    left_out = [
        row for row, own in enumerate(table.rows) if not any(map(str.isalnum, "".join(own)))
    ]
    for row, cells in enumerate(table.rows if labels else ()):
        for column in (column for column, cell in enumerate(cells) if cell in labels):
            label, field = cells[column], own.get(column)
            place = f"{table.name}, line {table.lines[row]}: '{label}'"
            if form.row is SAMPLE_ENTRY and field and field.name == "Sample":
                if label in samples:
                    break
                if not all(is_number(each) for each in cells if each not in ("", label)):
                    warn(f"{place} is taken for a sample. If it sums up the others, delete it.")
                    break
            elif not (field and field.kind != "text") and not _lacks(form, cells, needed):
                continue
            warn(f"{place} is left out as a summary of the other rows.")
            left_out.append(row)
            break
    return table.without(left_out) if left_out else table


def _lacks(form: Form, cells: Sequence[str], needed: Sequence[int]) -> bool:
    """Whether the row could be no spot, pair or landmark. A pair may have an empty side."""
    is_blank = [not cells[column] for column in needed]
    return any(is_blank) if any(each.required for each in form.row.fields) else all(is_blank)


def _sorted_columns(table: Table, form: Form) -> tuple[dict[Field, int], dict[str, int], Node]:
    """The columns of fields, the unknown ones, and the preface that the remaining ones make."""
    fields: dict[Field, int] = {}
    unknown: dict[str, int] = {}
    node: Node = {}
    preface = {spelling(name): place for name, place in form.preface.items()}
    for column, heading in enumerate(table.header):
        field = form.row.child(heading)
        if field in fields or heading in unknown:
            raise O2pdbError(f"{table.path}: two columns stand for '{heading}'. Keep one.")
        if isinstance(field, Field):
            fields[field] = column
        elif place := preface.get(spelling(heading)):
            inner = node
            for name in place[:-1]:
                inner = inner.setdefault(name, {})
            inner[place[-1]] = _constant(table, column)
        else:
            unknown[unguarded(heading) or f"column_{column + 1}"] = column
    return fields, unknown, node


def _constant(table: Table, column: int) -> str | None:
    texts = table.texts(column)
    first = next(filter(None, texts), "")
    for row, text in enumerate(texts):
        if text not in (first, ""):
            raise table.error(row, column, f"an earlier row has '{first}'. Make a file for each.")
    return unquoted(unguarded(first))


def _values(table: Table, column: int, field: Field) -> np.ndarray:
    if field.kind == "text":
        return column_of(field, list(map(unguarded, table.texts(column))))
    if field.kind == "flag":
        for row, text in enumerate(table.texts(column)):
            try:
                value_of(field, text)
            except ValueError as error:
                raise table.error(row, column, str(error)) from error
        return column_of(field, table.texts(column))
    values = table.numbers(column)
    for row in np.flatnonzero(~is_allowed(field, values))[:1]:
        raise table.error(row, column, f"{values[row]:g} is no whole number in range. Correct it.")
    return values


def _as_xml(document: Document, line: int, values: dict[str, str]) -> str | None:
    rest = values.pop(OTHER, "")
    try:
        return as_elements(values, rest) if values or rest else None
    except ValueError as error:
        raise document.error(line, f"XML cannot hold this row ({error}). Correct it.") from error


def _entry(document: Document, row: dict[str, Any], others: dict[str, str]) -> Node:
    entry = _node(SAMPLE_ENTRY, row) | {LINE: row[LINE]}
    if rest := others.pop(OTHER, None):
        entry[OTHER] = _as_xml(document, row[LINE], {OTHER: rest})
    entry[ATTRIBUTE.name] = [
        {"name": name, "value": unquoted(text)} for name, text in others.items() if unquoted(text)
    ]
    return entry


def _node(record: Record, row: dict[str, Any]) -> Node:
    node: Node = {}
    for field in record.fields:
        value = row[field.name]
        if value is not None and not (isinstance(value, float) and math.isnan(value)):
            value = int(value) if field.kind == "integer" else value
            node[field.name] = [value] if field.many else value
    return node
