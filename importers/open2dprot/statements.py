"""What several files say of one thing. The latest prevails, but its blanks erase nothing.

Each file's statement is kept with the import, oldest first, so that a corrected file replaces
its own and no other.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd
from lxml import etree

from o2pdb.importers.open2dprot.intake import FILES, SAME_PLACE, Intake, Source, canonical, plain
from o2pdb.schemas.fields import OTHER, Node
from o2pdb.schemas.others import parsed
from o2pdb.store import ledger
from o2pdb.store.imports import Slot

Listing = tuple[Node, pd.DataFrame]  # a file's preface and statistics, and its rows


@dataclass(frozen=True)
class RowsOf:
    """How the rows of two files are found to be the same ones."""

    keys: Sequence[str]
    columns: Sequence[str]  # those that a blank leaves as they were
    place: Sequence[str] = ()  # which must agree too
    derived: Mapping[str, Sequence[str]] = field(default_factory=dict)  # each with its inputs


def overlaid(old: Node, new: Node) -> Node:
    """`new`, with what it lacks at any depth taken from `old`."""
    both = old | new
    for name in old.keys() & new.keys():
        if isinstance(old[name], Mapping) and isinstance(new[name], Mapping):
            both[name] = overlaid(old[name], new[name])
        elif name == OTHER:
            tags = {(each.tag, each.get("name")) for each in parsed(new[name])}
            rest = (each for each in parsed(old[name]) if (each.tag, each.get("name")) not in tags)
            both[name] += "".join(
                etree.tostring(each, encoding="unicode", with_tail=False) for each in rest
            )
    return both


def store_header(intake: Intake, source: Source, header: Node) -> None:
    """What an accession or landmark file says of itself as a whole."""
    slot, file = (source.format, 0, 0), intake.file_of(source, ())
    if source.is_table or intake.is_claimed(slot):
        return
    others = [each for each in intake.statements(slot) if each["file"] != file]
    statements = [*others, {"file": file, "node": plain(header)}]
    whole: Node = {}
    for each in statements:
        whole = overlaid(whole, each.get("node", {}))
    if intake.claim(slot, source, ledger.hash_values(canonical(whole))):
        intake.record(slot, whole | {FILES: statements})


def completed(
    intake: Intake,
    slot: Slot,
    source: Source,
    new: Listing,
    stored: Callable[[Node], Listing],
    rows_of: RowsOf,
) -> Listing:
    """The new list, with its blanks filled by other files. The node is the one to record.

    A file that is alone is not copied: `stored` reads it from the tables when another comes.
    """
    file, earlier = intake.file_of(source, [slot]), intake.statements(slot)
    if len(earlier) == 1 and earlier[0]["file"] != file:
        kept = {name: each for name, each in intake.kept(slot).items() if name != FILES}
        earlier = [_statement(earlier[0]["file"], stored(kept), rows_of)]
    (node, rows), used = new, list[Node]()
    for each in reversed([each for each in earlier if each["file"] != file]):
        old = pd.DataFrame(each.get("rows", {}))
        rows, is_same = _filled(rows, old, rows_of)
        if is_same.any():
            used.insert(0, each)
        if is_same.all() and len(old) == len(rows):  # else its statistics are another list's
            node = plain(overlaid(each.get("node", {}), plain(node)))
    own = _statement(file, new, rows_of) if used else {"file": file}
    return node | {FILES: [*used, own]}, rows


def with_kept(rows: pd.DataFrame, kept: Node | None, key: str) -> pd.DataFrame:
    """Undo `kept_rows`."""
    return rows.merge(pd.DataFrame(kept), "left", on=key) if kept else rows


def first_row(rows: pd.DataFrame) -> Node:
    """Its values, if there is one, without the nulls."""
    found = rows.head(1).dropna(axis="columns").to_dict("records")
    return found[0] if found else {}


def _statement(file: str, listing: Listing, rows_of: RowsOf) -> Node:
    node, rows = listing
    names = dict.fromkeys([*rows_of.keys, *rows_of.place, *rows_of.columns])
    own = rows.reindex(columns=list(names)).dropna(axis="columns", how="all").astype(object)
    return {"file": file, "node": plain(node), "rows": own.where(own.notna(), None).to_dict("list")}


def _filled(
    rows: pd.DataFrame, old: pd.DataFrame, rows_of: RowsOf
) -> tuple[pd.DataFrame, pd.Series]:
    """The rows with their blanks filled, and which of them `old` has."""
    keys, place = list(rows_of.keys), list(rows_of.place)
    old = old.reindex(columns=list(dict.fromkeys([*keys, *place, *old])))
    old = old.astype(dict.fromkeys([*keys, *place], float)).drop_duplicates(keys, keep=False)
    beside = rows[keys].astype(float).merge(old, "left", on=keys, indicator=True)
    beside.index = rows.index
    is_near = ((beside[place] - rows[place]).abs() <= SAME_PLACE).all(axis=1)
    is_same, filled = (beside["_merge"] == "both") & is_near, rows.copy()
    for name in beside.columns.intersection(rows_of.columns):
        inputs = beside.columns.intersection(rows_of.derived.get(name, []))
        is_outdated = ((beside[inputs].astype(float) - rows[inputs]).abs() > 0).any(axis=1)
        is_taken = is_same & ~is_outdated & rows[name].isna()
        kind = float if rows[name].dtype == float else object
        filled[name] = rows[name].astype(kind).mask(is_taken, beside[name].astype(kind))
    return filled, is_same
