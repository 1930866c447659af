"""The little that is special about the exports of particular programs."""

import re
from collections.abc import Collection
from dataclasses import replace

from o2pdb.errors import warn
from o2pdb.importers.tables.finding import Found
from o2pdb.text.cells import key

PLAIN = "spot table"
# A program is known by having all of one set of headings or measures.
_SIGNS = {
    "Delta2D": [{"delta2d"}],
    "PDQuest": [{"ssp", "gelname"}],
    "Melanie": [{"matchid", "spotid"}],
    "MaxQuant": [{"proteinids", "majorityproteinids"}, {"lfqintensity"}],
    "Progenesis": [{"normalizedabundance"}, {"rawabundance"}],
    "SameSpots": [{"#", name} for name in ("normalizedvolume", "normalisedvolume", "volume")],
}
_DELTA2D = re.compile(r"(normali[sz]ed volume|integrated gr[ea]y volume [^']*) '.+'", re.IGNORECASE)
_ID = re.compile(r"'.+' spot ID given by Delta2D", re.IGNORECASE)
_LABEL = re.compile(r"user defined label '.+'", re.IGNORECASE)
_FUSED = re.compile(r"'(fused image.*)'", re.IGNORECASE)


def program_of(header: Collection[str], measures: Collection[str]) -> str:
    signs = {
        key(name).removesuffix("s") if name in measures else key(name) or name
        for name in (*header, *measures)
    }
    signs |= {"delta2d"} if any(map(_DELTA2D.fullmatch, header)) else set()
    return next((name for name, own in _SIGNS.items() if any(each <= signs for each in own)), PLAIN)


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
    return Found(replace(table, header=[*names, "delta2d_label"], rows=rows), "wide", [])


def plain_own_workbook(sheets: list[Found]) -> list[Found]:
    """Of o2pdb's own workbook, what was measured or said; the rest follows from that."""
    by_title = {each.table.title: each for each in sheets}
    if not {"quantity", "samples"} <= by_title.keys() or "normalized" not in by_title:
        return sheets

    def only(title: str, wanted: Collection[str]) -> Found:
        table = by_title[title].table
        used = [c for c, name in enumerate(table.header) if name in wanted]
        rows = [[row[c] for c in used] for row in table.rows]
        return Found(
            replace(table, header=[table.header[c] for c in used], rows=rows),
            by_title[title].kind,
            [],
        )

    design = only("samples", ("sample", "condition"))
    rows = [[row[0], each] for row in design.table.rows for each in "".join(row[1:]).split(", ")]
    table = replace(design.table, header=["sample", "condition"], rows=rows, lines=[2] * len(rows))
    spots = (
        [only("rspots", ("rspot_id", "x", "y", "pi", "mw_kda", "protein", "uniprot_id"))]
        if "rspots" in by_title
        else []
    )
    return [by_title["quantity"], *spots, Found(table, "sheet", [])]
