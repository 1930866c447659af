"""Gathering the many like records of a document, such as its spots, into columns."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
from lxml import etree

from o2pdb.importers.open2dprot.xml_values import column_of
from o2pdb.schemas.fields import LINE, OTHER, Field, Record

_BLOCK_ROWS = 500  # held as text before they become arrays; more would leave the processor's cache


class Rows:
    """The rows of a bulk record. Rows that have the same fields are converted together."""

    def __init__(self, record: Record) -> None:
        self.others: dict[int, str] = {}  # by row, the XML of its unknown elements
        self._record = record
        self._lines: list[Any] = []
        self._converted = 0
        self._waiting: dict[tuple[Field, ...], tuple[list[int], list[Any]]] = {}
        self._blocks: list[tuple[Field, np.ndarray, np.ndarray]] = []

    def add(self, fields: tuple[Field, ...], texts: Sequence[Any], lines: Sequence[Any]) -> range:
        """Add a row for each of `lines`, and return their positions. `texts` goes row by row."""
        added = range(len(self._lines), len(self._lines) + len(lines))
        positions, waiting = self._waiting.setdefault(fields, ([], []))
        positions += added
        waiting += texts
        self._lines += lines
        if len(self._lines) - self._converted >= _BLOCK_ROWS:
            self._convert()
        return added

    def add_if_plain(self, element: etree._Element) -> range:
        """Add the row if it holds known fields and nothing else."""
        cells = list(element.iterdescendants())
        if len(cells) != len(element) or (element.text or "").strip():
            return range(0)
        fields = _plain_fields(self._record, tuple([cell.tag for cell in cells]))
        if not fields:
            return range(0)
        return self.add(fields, [cell.text for cell in cells], [element.sourceline])

    def add_alike(self, parent: etree._Element, most: int) -> range:
        """Add the first children of `parent`, as far as they are plain and have the same fields.

        Cutting up their serialised form is some three times quicker than visiting each field.
        """
        tags = tuple(cell.tag for cell in parent[0])
        if not (fields := _plain_fields(self._record, tags)):
            return range(0)
        text = etree.tostring(parent, encoding="unicode", with_tail=False)
        # What comes before the first row, then for each its texts and what follows it.
        before, *parts = _pattern(parent[0].tag, tags).split(text, most)
        if not parts or not re.fullmatch(r"<[^<>]*>", before):
            return range(0)
        step = len(fields) + 1
        gaps = parts[step - 1 :: step]
        count = next((row for row, gap in enumerate(gaps, start=1) if gap), len(gaps))
        if gaps[count - 1][:1] not in ("", "<"):
            count -= 1  # stray text follows it, which the caller reports
        del parts[count * step :], parts[step - 1 :: step]
        return self.add(fields, parts, [row.sourceline for row in islice(parent, count)])

    def frame(self) -> pd.DataFrame:
        """A column for each field, OTHER and LINE."""
        self._convert()
        count = len(self._lines)
        columns = {
            field.name: np.full(count, None if field.kind == "text" else np.nan)
            for field in self._record.fields
        }
        for field, positions, values in self._blocks:
            columns[field.name][positions] = values
        columns[OTHER] = np.full(count, None)
        columns[OTHER][list(self.others)] = list(self.others.values())
        columns[LINE] = np.array(self._lines, np.int64)
        return pd.DataFrame(columns, copy=False)

    def _convert(self) -> None:
        for fields, (positions, texts) in self._waiting.items():
            where = np.array(positions, int)
            for index, field in enumerate(fields):
                self._blocks.append((field, where, column_of(field, texts[index :: len(fields)])))
        self._waiting, self._converted = {}, len(self._lines)


@lru_cache(maxsize=1024)
def _plain_fields(record: Record, tags: tuple[Any, ...]) -> tuple[Field, ...]:
    """The fields that `tags` stand for; none unless each is known and there once."""
    found = [record.child(tag) if isinstance(tag, str) else None for tag in tags]
    fields = tuple(field for field in found if isinstance(field, Field))
    return fields if len(set(fields)) == len(tags) else ()


@lru_cache(maxsize=64)
def _pattern(row_tag: str, tags: tuple[str, ...]) -> re.Pattern[str]:
    """Matches a row without prefixes, attributes, entities or escapes."""
    row, *cells = (re.escape(tag.rpartition("}")[2]) for tag in (row_tag, *tags))
    return re.compile(f"<{row}>{''.join(f'<{cell}>([^<&]*+)</{cell}>' for cell in cells)}</{row}>")
