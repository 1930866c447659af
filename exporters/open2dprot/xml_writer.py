"""Streaming a node out as an Open2Dprot document, as its table of fields directs."""

import math
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from o2pdb.errors import O2pdbError
from o2pdb.schemas.attributes import HOLDER, Others
from o2pdb.schemas.fields import IS_TWIN, OTHER, Field, Record

_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"})
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_INDENT = "  "


def write_xml(path: Path, record: Record, node: Mapping[str, Any]) -> None:
    """Write `node`. Its lists may be generators; a bulk record is a frame, or `rendered` rows."""
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.write('<?xml version="1.0" encoding="UTF-8"?>\n')
        file.writelines(_element(record, node, ""))


def rendered(record: Record, rows: pd.DataFrame, depth: int) -> list[str]:
    """The XML of each row of a bulk record, made column by column."""
    outer, inner = _INDENT * depth, _INDENT * (depth + 1)
    columns = [[f"{outer}<{record.tag}>\n"] * len(rows)]
    for field in record.fields:
        if field.name in rows and rows[field.name].notna().any():
            start, end = f"{inner}<{field.tag}>", f"</{field.tag}>\n"
            texts = texts_of(field, rows[field.name])
            if field.kind == "text":
                texts = [text and _escaped(text) for text in texts]
            columns.append([f"{start}{text}{end}" if text else "" for text in texts])
    if OTHER in rows:
        columns.append([_other(xml, inner) if isinstance(xml, str) else "" for xml in rows[OTHER]])
    columns.append([f"{outer}</{record.tag}>\n"] * len(rows))
    written = list(map("".join, zip(*columns, strict=True)))
    if OTHER in rows:
        places = [place for place, xml in enumerate(columns[-2]) if HOLDER in xml]
        for place, row in zip(places, rows.iloc[places].to_dict("records"), strict=True):
            written[place] = "".join(_element(record, row, outer))
    return written


def texts_of(field: Field, column: pd.Series) -> list[str]:
    """Each value as text, and "" for none."""
    if field.kind in ("text", "flag"):
        return [text_of(field, value) for value in column.tolist()]
    return list(map(_number, column.to_numpy(float, na_value=math.nan).tolist()))


def text_of(field: Field, value: Any) -> str:
    if pd.isna(value):
        return ""
    if field.kind == "flag":
        return "true" if value else "false"
    if field.kind != "text":
        return _number(float(value))
    text = str(value)
    # A reader drops one pair of quotes, and the spaces outside it.
    return f'"{text}"' if text != text.strip() or text[:1] == text[-1:] == '"' else text


def checked_text(text: str) -> str:
    if found := _NOT_XML.search(text):
        raise O2pdbError(
            f"{text[:60]!r} holds the control character {found[0]!r}, which XML cannot carry. "
            "Remove it and export again."
        )
    return text


def _number(value: float) -> str:
    """The shortest text that reads back as the same number."""
    if value - value == 0:
        return repr(value).removesuffix(".0")
    return "" if math.isnan(value) else "INF" if value > 0 else "-INF"


def _element(record: Record, node: Mapping[str, Any], outer: str) -> Iterator[str]:
    tag, inner = record.twins[0] if node.get(IS_TWIN) else record.tag, outer + _INDENT
    others = Others(node.get(OTHER))
    yield f"{outer}<{tag}{others.take()}>\n"
    for child in record.children:
        if (content := node.get(child.name)) is None:
            continue
        if isinstance(child, Field):
            for value in content if child.many else [content]:
                if text := _escaped(text_of(child, value)):
                    attributes = "" if child.many else others.take(child.tag)
                    yield f"{inner}<{child.tag}{attributes}>{text}</{child.tag}>\n"
        elif child.bulk:
            for part in [content] if isinstance(content, pd.DataFrame) else content:
                depth = len(inner) // len(_INDENT)
                yield from [part] if isinstance(part, str) else rendered(child, part, depth)
        else:
            for each in content if child.many else [content]:
                yield from _element(child, each, inner)
    if rest := others.rest():
        yield _other(rest, inner)
    yield f"{outer}</{tag}>\n"


def _other(xml: str, indent: str) -> str:
    return f"{indent}<{OTHER}/>\n{indent}{xml}\n"


def _escaped(text: str) -> str:
    return checked_text(text).translate(_ESCAPES)
