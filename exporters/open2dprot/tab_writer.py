"""Writing Open2Dprot's tab-delimited forms."""

import csv
from pathlib import Path
from typing import Any

import pandas as pd

from o2pdb.errors import O2pdbError
from o2pdb.exporters.open2dprot.xml_writer import text_of, texts_of
from o2pdb.exporters.tables.tabular import as_text_not_formula
from o2pdb.schemas.accession import ATTRIBUTE, SAMPLE_ENTRY
from o2pdb.schemas.fields import OTHER, Node, text
from o2pdb.schemas.forms import Form
from o2pdb.schemas.others import simple_elements

_TEXT = text("text")


def write_tabs(path: Path, form: Form, node: Node) -> None:
    rows = _rows(form, node)
    columns: dict[str, list[str]] = {}
    for place, name in {place: name for name, place in reversed([*form.preface.items()])}.items():
        value: Any = node
        for step in place:
            value = (value or {}).get(step)
        if value:
            columns = {name: [as_text_not_formula(text_of(_TEXT, value))] * len(rows)} | columns
    for field in form.row.fields:
        own = rows.get(field.name)
        if (
            field.tag in form.telling
            or field.tag == "Rsample"
            or (own is not None and own.notna().any())
        ):
            texts = [""] * len(rows) if own is None else texts_of(field, own)
            columns[field.tag] = (
                list(map(as_text_not_formula, texts)) if field.kind == "text" else texts
            )
    others = [_others(row) for row in rows.reindex(columns=[OTHER, ATTRIBUTE.name]).to_numpy()]
    for name in dict.fromkeys(name for own in others for name in own):
        if form.row.child(name) or name in columns:
            raise O2pdbError(f"'{name}' would name two columns. Rename it, or export as XML.")
        columns[as_text_not_formula(name)] = [
            as_text_not_formula(own.get(name, "")) for own in others
        ]
    with path.open("w", encoding="utf-8-sig", newline="") as file:  # the mark is for Excel
        writer = csv.writer(file, delimiter="\t", lineterminator="\r\n")
        writer.writerow(columns)
        writer.writerows(zip(*columns.values(), strict=True))


def _rows(form: Form, node: Node) -> pd.DataFrame:
    content = node[form.row.name]
    if form.row is not SAMPLE_ENTRY:
        return content
    rows = [e | {"Condition": name} for e in content for name in e.get("Condition") or [None]]
    return pd.DataFrame(rows, dtype=object)


def _others(row: Any) -> dict[str, str]:
    xml, attributes = row
    values, rest = simple_elements(xml if isinstance(xml, str) else None)
    if isinstance(attributes, list):
        values |= {each["name"]: text_of(_TEXT, each["value"]) for each in attributes}
    return values | ({OTHER: rest} if rest else {})
