"""An SDRF file, turned into the table of a sample sheet."""

import re
from collections.abc import Collection, Sequence
from pathlib import PureWindowsPath

from o2pdb.errors import O2pdbError
from o2pdb.importers.reading.table import Table
from o2pdb.text.cells import key

_UNKNOWN = {"notavailable", "notapplicable"}
_EXTENSION = re.compile(r"(\.[A-Za-z][A-Za-z0-9]*)(\.(gz|zip))?$")


def is_sdrf(cells: Sequence[str]) -> bool:
    keys = set(map(key, cells))
    return "sourcename" in keys and any(
        each.startswith(("characteristics", "factorvalue")) for each in keys
    )


def sample_namings(table: Table) -> list[list[str]]:
    """Each way to name the rows' samples that tells the sources apart.

    A file or an assay does not, if it holds several labelled samples.
    """
    columns, sources = _columns(table), table.texts(table.require("source name"))
    paths = columns.get("comment[data file]", [])
    files = [_EXTENSION.sub("", PureWindowsPath(each).name) for each in paths]
    choices = (files, columns.get("assay name"), sources, columns.get("comment[label]"))
    return [own for own in choices if own and all(own) and _follows(sources, own)]


def as_sample_sheet(table: Table, samples: Collection[str]) -> Table:
    """The sample is the data file, assay, source or label: whichever names most of `samples`."""
    columns, sources = _columns(table), table.texts(table.require("source name"))
    known = set(map(str.casefold, samples))
    if not all(sources) or not (choices := sample_namings(table)):
        raise O2pdbError(f"{table.path}: it has no rows, or some name no source. Fill them in.")
    names = max(choices, key=lambda own: len(known.intersection(map(str.casefold, own))))
    # A sample may have several assays, each with comments of its own.
    columns = {
        name: own
        for name, own in columns.items()
        if not name.startswith(("comment", "assay")) or _follows(own, names)
    }
    factors = [own for name, own in columns.items() if name.startswith("factor value")]
    conditions = [" / ".join(filter(None, own)) for own in zip(*factors, strict=True)]
    # Several samples of one source and condition are technical replicates.
    if len(set(sources)) < len(set(names)) and (not factors or _follows(conditions, sources)):
        columns["specimen"] = sources
    columns = {"sample": names} | ({"condition": conditions} if factors else {}) | columns
    rows = list(map(list, zip(*columns.values(), strict=True)))
    return Table(table.path, list(columns), rows, table.lines, table.delimiter)


def _columns(table: Table) -> dict[str, list[str]]:
    """Columns of one name are joined."""
    merged: dict[str, list[int]] = {}
    for column, heading in enumerate(table.header):
        name = re.sub(r"^factor[ _]*value", "factor value", heading.casefold())
        merged.setdefault(re.sub(r"\s*([][])\s*", r"\1", name), []).append(column)
    return {
        name: [
            "; ".join(row[c] for c in own if key(row[c]) not in {"", *_UNKNOWN})
            for row in table.rows
        ]
        for name, own in merged.items()
    }


def _follows(values: Sequence[str], keys: Sequence[str]) -> bool:
    """Whether each key has one value."""
    return len(set(zip(keys, values, strict=True))) == len(set(keys))
