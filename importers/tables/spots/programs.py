"""The little that is special about the exports of particular programs."""

import re
from collections.abc import Collection
from dataclasses import replace

from o2pdb.errors import warn
from o2pdb.importers.reading.table import Table
from o2pdb.importers.tables.finding import Found
from o2pdb.text.cells import key

# A program is known by having all of one set of headings or measures.
_SIGNS = {
    "PDQuest": [{"ssp", "gelname"}],
    "Melanie": [{"matchid", "spotid"}],
    "MaxQuant": [{"proteinids", "majorityproteinids"}],
    "Progenesis": [{"measure normalizedabundance"}, {"measure rawabundance"}],
    "SameSpots": [{"#", f"measure {how}volume"} for how in ("normalized", "normalised", "raw", "")],
}
_DELTA2D = re.compile(r"(normali[sz]ed volume|integrated gr[ea]y volume [^']*) '.+'", re.IGNORECASE)
_ID = re.compile(r"'.+' spot ID given by Delta2D", re.IGNORECASE)
_LABEL = re.compile(r"user defined label '.+'", re.IGNORECASE)
_FUSED = re.compile(r"'(fused image.*)'", re.IGNORECASE)


def program_of(header: Collection[str], measures: Collection[str]) -> str | None:
    if any(map(_DELTA2D.fullmatch, header)):
        return "Delta2D"
    signs = {key(name) or name for name in header}
    signs |= {f"measure {key(name).removesuffix('s')}" for name in measures}
    return next((name for name, own in _SIGNS.items() if any(each <= signs for each in own)), None)


def plain_delta2d(found: Found) -> Found:
    """One column of ids and one of labels, and no fused image, which would be a replicate."""
    table, header = found.table, found.table.header
    if not any(map(_DELTA2D.fullmatch, header)):
        return found
    fused = {c: match[1] for c, text in enumerate(header) if (match := _FUSED.search(text))}
    ids, labels = (
        [c for c, text in enumerate(header) if own.fullmatch(text)] for own in (_ID, _LABEL)
    )
    complete = [
        c
        for c in sorted(ids, key=lambda c: c not in fused)
        if len({*table.texts(c)} - {""}) == len(table.rows)
    ]
    for name in set(fused.values()):
        warn(f"{table.name}: '{name}' is no gel, and is left out.")
    if ids and not complete:
        warn(f"{table.name}: no gel's IDs tell all rows apart, so they are numbered by row.")
    kept = complete[:1] + [c for c in range(len(header)) if c not in {*ids, *labels, *fused}]
    names = ["spot ID"] * len(complete[:1]) + [header[c] for c in kept[len(complete[:1]) :]]
    rows = [
        [*(row[c] for c in kept), "; ".join(dict.fromkeys(row[c] for c in labels if row[c]))]
        for row in table.rows
    ]
    return Found(replace(table, header=[*names, "delta2d_label"], rows=rows), "spots", [])


def plain_own_workbook(sheets: list[Found]) -> list[Found]:
    """Of o2pdb's own workbook, what was measured or said; the rest follows from that."""
    tables = {each.table.title: each.table for each in sheets}
    if (
        not {"normalized", "quantity", "rspots", "samples"} <= tables.keys()
        or "uniprot_id" not in tables["rspots"].header
    ):
        return sheets
    design = _only(tables["samples"], ["sample", "condition"])
    rows = [[row[0], each] for row in design.rows for each in "".join(row[1:]).split(", ")]
    design = replace(design, header=["sample", "condition"], rows=rows, lines=[2] * len(rows))
    spots = _only(tables["rspots"], ["rspot_id", "x", "y", "pi", "mw_kda", "protein", "uniprot_id"])
    is_same = tables["quantity"].rows == tables["normalized"].rows  # under the normalisation none
    above = [["", "normalized quantity", *[""] * len(tables["quantity"].header[2:])]] * is_same
    return [
        Found(tables["quantity"], "spots", above),
        Found(_row_per_protein(spots), "spots", []),
        Found(design, "sheet", []),
    ]


def _row_per_protein(table: Table) -> Table:
    """The last two columns list a spot's proteins between semicolons."""
    rows, lines = [], []
    for line, (*spot, proteins, ids) in zip(table.lines, table.rows, strict=True):
        names, accessions = proteins.split("; "), ids.split("; ")
        pairs = (
            zip(names, accessions, strict=True)
            if len(names) == len(accessions)
            else [(proteins, ids)]
        )
        for index, (name, accession) in enumerate(pairs):
            rest = spot if index == 0 else [spot[0], *[""] * len(spot[1:])]
            rows.append([*rest, "" if name == accession else name, accession])
            lines.append(line)
    return replace(table, rows=rows, lines=lines)


def _only(table: Table, wanted: Collection[str]) -> Table:
    used = [column for column, name in enumerate(table.header) if name in wanted]
    rows = [[row[column] for column in used] for row in table.rows]
    return replace(table, header=[table.header[column] for column in used], rows=rows)
