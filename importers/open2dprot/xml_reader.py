"""Streaming an Open2Dprot document into a node, as its table of fields directs."""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from lxml import etree

from o2pdb.errors import O2pdbError
from o2pdb.importers.open2dprot.xml_rows import Rows
from o2pdb.importers.open2dprot.xml_values import value_of
from o2pdb.importers.reading.xml_text import growing_tree
from o2pdb.schemas.attributes import held
from o2pdb.schemas.fields import IS_TWIN, LINE, OTHER, Field, Node, Record, spelling

Element = etree._Element

_HAS_ATTRIBUTES = etree.XPath("boolean(descendant::*/@*)")


@dataclass(frozen=True)
class Document:
    """A file's content. In `node`, a bulk record is a list of positions in its frame."""

    path: Path
    node: Node
    frames: dict[Record, pd.DataFrame]

    def rows(self, record: Record) -> pd.DataFrame:
        """All the rows of a bulk record: a column for each field, LINE and OTHER."""
        return self.frames[record] if record in self.frames else Rows(record).frame()

    def error(self, line: Any, problem: str) -> O2pdbError:
        return O2pdbError(f"{self.path}, line {int(line or 1)}: {problem}")

    def refuse(self, rows: pd.DataFrame, faulty: Any, problem: str) -> None:
        """Raise at the first of `rows` that is `faulty`. `problem` may name columns in braces."""
        for position in np.flatnonzero(faulty)[:1]:
            row = rows.iloc[position].to_dict()
            raise self.error(row[LINE], problem.format_map(row))


def read_xml(path: Path, record: Record) -> Document:
    try:
        return _Reader(path, careful=False).read(record)
    except ValueError:  # found in a column, where the line is no longer known
        return _Reader(path, careful=True).read(record)


class _Reader:
    def __init__(self, path: Path, careful: bool) -> None:
        self._document = Document(path, {}, {})
        self._careful = careful
        self._rows: dict[Record, Rows] = {}
        self._has_attributes = False
        self._wrapped: dict[Record, tuple[Any, str]] = {}  # the line and tag of what holds them

    def read(self, record: Record) -> Document:
        document = self._document
        for root, is_complete in growing_tree(document.path):
            self._drain(root, record, document.node, is_complete)
        _add_other(document.node, held(root))
        self._require_unwrapped(record)
        for bulk, rows in self._rows.items():
            frame = document.frames[bulk] = rows.frame()
            for field in (field for field in bulk.fields if field.required):
                document.refuse(frame, frame[field.name].isna(), _missing(bulk, field))
        return document

    def _require_unwrapped(self, root: Record) -> None:
        """A file whose spots all lie in some unknown element must not pass for an empty one."""
        for inner, (line, tag) in self._wrapped.items():
            if inner in root.children and not self._document.node.get(inner.name):
                raise self._document.error(
                    line,
                    f"every {inner.tag} is inside {tag}, which Open2Dprot does not have. If they "
                    f"are meant, remove <{tag}> and </{tag}>.",
                )

    def _drain(self, element: Element, record: Record, node: Node, is_complete: bool) -> None:
        """Read the finished children and drop them, so that the tree stays small."""
        count = len(element) - (not is_complete)
        first = (
            record.child(element[0].tag) if count > 0 and isinstance(element[0].tag, str) else None
        )
        if isinstance(first, Record) and first.bulk and not self._careful:
            added = self._rows_of(first).add_alike(element, count)
            node.setdefault(first.name, []).extend(added)
            del element[: len(added)]
            count -= len(added)
        if count > 0:
            self._has_attributes = bool(_HAS_ATTRIBUTES(element))
            self._read_children(list(element)[:count], record, node)
            del element[:count]
        if not is_complete and len(element) and isinstance(tag := element[-1].tag, str):
            inner = record.child(tag)
            if isinstance(inner, Record) and not inner.many and len(element[-1]) > 1:
                self._drain(element[-1], inner, node.setdefault(inner.name, {}), False)
            elif _is_among(tag, record.wrappers) and len(element) == 1:
                self._drain(element[-1], record, node, False)

    def _read_children(
        self, elements: Sequence[Element], record: Record, node: Node, as_text: bool = False
    ) -> None:
        for element in elements:
            self._refuse_entity(element)
            if (element.tail or "").strip():
                raise self._stray_text(element, element.tail)
            child = record.child(element.tag)
            if isinstance(child, Field):
                self._read_field(element, child, node, as_text)
                if self._has_attributes:
                    _add_other(node, held(element, child.tag))
            elif child and child.bulk:
                node.setdefault(child.name, []).append(self._read_row(element, child))
            elif child and child.many:
                inner = self._read_record(element, child, {})
                node.setdefault(child.name, []).append(inner)
            elif child:
                self._read_record(element, child, node.setdefault(child.name, {}))
            elif len(element) and _is_among(element.tag, record.wrappers):
                self._read_record(element, record, node)
            elif element.tag != OTHER or len(element):
                self._keep(element, node)
                for known in map(record.child, {each.tag for each in element}):
                    if isinstance(known, Record) and known.many:
                        self._wrapped[known] = element.sourceline, etree.QName(element).localname

    def _read_record(self, element: Element, record: Record, node: Node) -> Node:
        node.setdefault(LINE, element.sourceline)
        if record.twins and _is_among(element.tag, record.twins):
            node[IS_TWIN] = True
        self._read_content(element, record, node, as_text=False)
        for child in record.children:
            if child.required and node.get(child.name) is None:
                raise self._document.error(element.sourceline, _missing(record, child))
        return node

    def _read_content(self, element: Element, record: Record, node: Node, as_text: bool) -> None:
        if self._has_attributes:
            _add_other(node, held(element))
        if (element.text or "").strip():
            field = record.child(record.text) if record.text and not len(element) else None
            if not isinstance(field, Field):
                raise self._stray_text(element, element.text)
            self._read_field(element, field, node, as_text)
        self._read_children(list(element), record, node, as_text)

    def _rows_of(self, record: Record) -> Rows:
        if record not in self._rows:
            self._rows[record] = Rows(record)
        return self._rows[record]

    def _read_row(self, element: Element, record: Record) -> int:
        rows = self._rows_of(record)
        if not (self._careful or self._has_attributes) and (added := rows.add_if_plain(element)):
            return added[0]
        node: Node = {}
        self._read_content(element, record, node, as_text=True)
        fields = tuple(field for field in record.fields if field.name in node)
        (position,) = rows.add(fields, [node[f.name] for f in fields], [element.sourceline])
        if OTHER in node:
            rows.others[position] = node[OTHER]
        return position

    def _read_field(self, element: Element, field: Field, node: Node, as_text: bool) -> None:
        for inner in element:
            self._refuse_entity(inner)
            if field.inside and (holder := element.find(f"{{*}}{field.inside}")) is not None:
                self._read_field(holder, field, node, as_text)
                return
            raise self._document.error(
                inner.sourceline, f"{field.tag} holds an element. Give it a plain value."
            )
        text = _from_java(element.text or "") if field.kind == "statistic" else element.text
        try:
            value = value_of(field, text)
        except ValueError as error:
            raise self._document.error(element.sourceline, str(error)) from error
        if value is None:
            return
        value = text if as_text else value
        if field.many:
            node.setdefault(field.name, []).append(value)
        elif node.setdefault(field.name, value) != value:
            raise self._document.error(
                element.sourceline, f"{field.tag} is given twice, with two values. Keep one."
            )

    def _keep(self, element: Element, node: Node) -> None:
        for inner in element.iter():
            self._refuse_entity(inner)
        alone = deepcopy(element)  # declares the namespaces that it uses, and no others
        _add_other(node, etree.tostring(alone, encoding="unicode", with_tail=False))

    def _refuse_entity(self, element: Element) -> None:
        if not isinstance(element.tag, str):
            parent = element.getparent()
            raise self._document.error(
                None if parent is None else parent.sourceline,
                f"{element.text} is an entity of a DTD, and o2pdb loads none. Write its text "
                "in its place.",
            )

    def _stray_text(self, element: Element, text: str | None) -> O2pdbError:
        shown = (text or "").strip()[:40]
        return self._document.error(
            element.sourceline, f"the text '{shown}' is in no field. Put it in one, or remove it."
        )


def _add_other(node: Node, xml: str) -> None:
    if xml:
        node[OTHER] = node.get(OTHER, "") + xml


def _from_java(text: str) -> str:
    """Java's number formats add a percent sign, and have symbols for infinity and for 0/0."""
    plain = text.strip().strip('"').removesuffix("%").replace("∞", "inf")
    return "" if plain in ("\ufffd", "?") else plain


def _is_among(tag: str, tags: Sequence[str]) -> bool:
    return spelling(tag) in map(spelling, tags)


def _missing(record: Record, child: Field | Record) -> str:
    return f"this {record.tag} has no {child.tag}. Add it."
