"""How a document's layout is declared. Readers, writers and the XSDs all work from this.

A document in memory is a `Node`: a dict from the name of each field to its value, and from the
name of each record to a node, a list of nodes or, for a bulk record, a DataFrame.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Literal

Node = dict[str, Any]
Kind = Literal["text", "integer", "number", "statistic", "flag"]

OTHER = "Other_fields"  # holds the XML of the elements that no table lists
LINE = "_line"
IS_TWIN = "_is_twin"
LEAST_INTEGER, GREATEST_INTEGER = -(2**31), 2**31 - 1


@dataclass(frozen=True, eq=False)
class Field:
    """An element that holds one value. A statistic is a number that may be infinite."""

    tag: str
    kind: Kind
    column: str | None = None  # None if the value is only kept, to be written back
    aliases: tuple[str, ...] = ()
    required: bool = False
    many: bool = False
    inside: str | None = None  # the child that holds the value, if the element has children

    @property
    def name(self) -> str:
        return self.column or self.tag


@dataclass(frozen=True, eq=False)
class Record:
    """An element that holds others."""

    tag: str
    children: tuple["Field | Record", ...]
    aliases: tuple[str, ...] = ()
    required: bool = False
    many: bool = False
    bulk: bool = False  # there are many, and they are read into columns
    text: str | None = None  # the field that bare text in the element stands for
    wrappers: tuple[str, ...] = ()  # elements that are looked through
    twins: tuple[str, ...] = ()  # tags of a second kind with the same layout; the first is written

    @property
    def name(self) -> str:
        return self.tag

    @cached_property
    def fields(self) -> tuple[Field, ...]:
        return tuple(child for child in self.children if isinstance(child, Field))

    def child(self, tag: str) -> "Field | Record | None":
        """What an element or column of this name stands for, in any spelling and namespace."""
        return self._by_spelling.get(spelling(tag))

    def record(self, tag: str) -> "Record":
        found = self.child(tag)
        assert isinstance(found, Record)
        return found

    def columns(self) -> Iterator[str]:
        """The database columns of this record and of the single records within it."""
        for child in self.children:
            if isinstance(child, Field):
                yield from [child.column] if child.column else []
            elif not child.many:
                yield from child.columns()

    def take_columns(self, node: Node) -> Node:
        """Move the values that have a column out of `node`, into one flat row."""
        row: Node = {}
        for child in self.children:
            if child.name in node:
                if isinstance(child, Field):
                    row |= {child.column: node.pop(child.name)} if child.column else {}
                elif not child.many:
                    row |= child.take_columns(node[child.name])
        return row

    def with_columns(self, node: Mapping[str, Any], row: Mapping[str, Any]) -> Node:
        """Undo `take_columns`."""
        filled = dict(node)
        for child in self.children:
            if isinstance(child, Field):
                if child.column and row.get(child.column) is not None:
                    filled[child.name] = row[child.column]
            elif not child.many and (inner := child.with_columns(node.get(child.name, {}), row)):
                filled[child.name] = inner
        return filled

    @cached_property
    def _by_spelling(self) -> dict[str, "Field | Record"]:
        return {
            spelling(tag): child
            for child in self.children
            for tag in (child.tag, *child.aliases, *getattr(child, "twins", ()))
        }


@lru_cache(maxsize=4096)
def spelling(tag: str) -> str:
    """A name without namespace, case or punctuation. The documents' OCR took 1 for l."""
    return re.sub(r"[\W_]+", "", tag.rpartition("}")[2].casefold()).replace("l", "1")


def text(tag: str, column: str | None = None, *aliases: str, required: bool = False) -> Field:
    return Field(tag, "text", column, aliases, required)


def integer(tag: str, column: str | None = None, *aliases: str, required: bool = False) -> Field:
    return Field(tag, "integer", column, aliases, required)


def number(tag: str, column: str | None = None, *aliases: str, required: bool = False) -> Field:
    return Field(tag, "number", column, aliases, required)


def statistic(tag: str, column: str | None = None, *aliases: str) -> Field:
    return Field(tag, "statistic", column, aliases)


def flag(tag: str, column: str | None = None, *aliases: str) -> Field:
    return Field(tag, "flag", column, aliases)


def kept(kind: Kind, tags: str) -> tuple[Field, ...]:
    """Fields that have no column."""
    return tuple(Field(tag, kind) for tag in tags.split())


def window(*corners: str) -> tuple[Field, ...]:
    """The fields of the computing window, such as "x1", in the order given."""
    further = {"y2": ("cwyl2",)}
    return tuple(
        integer(f"cw{corner}", None, f"c{corner[0]}w{corner[1]}", *further.get(corner, ()))
        for corner in corners
    )
