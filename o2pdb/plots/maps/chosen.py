"""Which spots a map numbers, in which colours, and the table that goes with it."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from o2pdb.analysis.hits import are_hits, are_rejected
from o2pdb.errors import O2pdbError, warn
from o2pdb.plots.charts import hits_by_direction, leading
from o2pdb.plots.style import BLUE, ORANGE
from o2pdb.store import names
from o2pdb.store.database import Database
from o2pdb.store.results import Result
from o2pdb.text.words import listed

MOST = 300
_RANKED = 20
_MARKERS = {ORANGE: "o", BLUE: "s"}  # these can ring a spot
_ROWS_OF_READING = 12
_OF_COMPARISON = [
    "log2_fold_change",
    "ci_low",
    "ci_high",
    "p_value",
    "q_value",
    "is_bound",
    "only_in",
]
_KNOWN = """
select rspot_id, label, protein, uniprot_id, round(pi, 2) as pi, round(mw_kda, 1) as mw_kda,
    theoretical_pi, theoretical_mw_kda, departure
from rspot_summary
left join (
    select rspot_id, theoretical_pi, theoretical_mw_kda, departure from theoretical_values
    qualify annotation_nbr = min(annotation_nbr) over (partition by rspot_id)
) using (rspot_id)
"""


@dataclass(frozen=True)
class Group:
    words: str
    colour: str
    marker: str  # repeats the colour, for print in grey
    rspot_ids: pd.Series


@dataclass(frozen=True)
class Chosen:
    table: pd.DataFrame  # a row for each numbered spot
    groups: list[Group]  # they may hold hits that are marked, but too many to be numbered
    rejected: pd.Series


def choose(
    db: Database,
    places: pd.DataFrame,
    result: Result | None,
    spots: str | Iterable[object] | None,
    renumber: bool,
    most: int,
) -> Chosen:
    """`spots` is an Rspot list or some Rspots. By default they are the comparison's hits."""
    rejected = pd.Series([], dtype=int)
    if spots is not None:
        marked = numbered = _placed(pd.Series(_named(db, spots), dtype=int), places)
    else:
        assert result
        rows = result.table[result.table["rspot_id"].isin(places.index)]
        rejected = rows.loc[are_rejected(rows), "rspot_id"]
        marked = result.table.loc[are_hits(result.table, result.parameters), "rspot_id"]
        if (marked := _placed(marked, places)).empty:
            marked = leading(rows.dropna(subset="log2_fold_change"), result.parameters, _RANKED)
            marked = marked["rspot_id"]
        if len(numbered := marked[:most]) < len(marked):
            warn(f"The map marks all {len(marked)} hits, and numbers and lists the first {most}.")
    groups = [each for each in _groups(marked, result, spots is None) if len(each.rspot_ids)]
    return Chosen(_table(db, places.loc[numbered], result, groups, renumber), groups, rejected)


def _named(db: Database, spots: str | Iterable[object]) -> list[int]:
    """Text is the name of a list or, if there is no such list, Rspots between commas."""
    if isinstance(spots, str | int):
        is_list = db.value("select count(*) from rspot_lists where name = ?", names.tidy(spots))
        parts = [each for each in str(spots).split(",") if each.strip()]
        known = names.rspots_by_name(db)
        is_list = is_list or (len(parts) == 1 and names.find_rspot(spots, known) is None)
        ids = names.listed_rspots(db, spots) if is_list else names.rspot_ids(db, parts)
    else:
        ids = names.rspot_ids(db, spots)
    if not 0 < len(ids := list(dict.fromkeys(ids))) <= MOST:
        raise O2pdbError(f"A map numbers 1 to {MOST} spots, and {len(ids)} are chosen.")
    return ids


def _placed(rspot_ids: pd.Series, places: pd.DataFrame) -> pd.Series:
    if len(lost := rspot_ids[~rspot_ids.isin(places.index)]):
        warn(f"The map lacks spots that have no place on it: {listed(lost, quote='')}.")
    return rspot_ids.drop(lost.index)


def _groups(marked: pd.Series, result: Result | None, are_leading: bool) -> list[Group]:
    if not result:
        return [Group("", ORANGE, "o", marked)]
    has_directions = result.parameters["directions"]
    found = [
        Group(
            words if has_directions else "differs",
            colour,
            _MARKERS[colour],
            marked[marked.isin(rows["rspot_id"])],
        )
        for words, colour, _, rows in hits_by_direction(result)
    ]
    rest = marked[~marked.isin(pd.concat(each.rspot_ids for each in found))]
    others = "ranked first, but not significant" if are_leading else "not significant"
    return [*found, Group(others, "black", "D", rest)]


def _table(
    db: Database, places: pd.DataFrame, result: Result | None, groups: list[Group], renumber: bool
) -> pd.DataFrame:
    table = places[["x", "y"]].reset_index().merge(db.frame(_KNOWN), "left", "rspot_id")
    if renumber:
        depth = (table["y"] - table["y"].min()) / (np.ptp(table["y"]) or 1)
        table = table.iloc[np.lexsort([table["x"], np.floor(0.999 * _ROWS_OF_READING * depth)])]
        numbers = np.arange(1, len(table) + 1).astype(str)
    else:
        table = table.sort_values("rspot_id")
        numbers = table["label"].fillna(table["rspot_id"].astype(str)).to_numpy(str)
    table = table.drop(columns=[] if renumber else "label").round({"x": 1, "y": 1})
    table.insert(0, "number", numbers)
    if result:
        words = {id_: each.words for each in groups for id_ in each.rspot_ids}
        table["change"] = table["rspot_id"].map(words)
        table = table.merge(result.table.filter(["rspot_id", *_OF_COMPARISON]), "left", "rspot_id")
        if result.parameters["unit"] == "log2 fold change":
            at = table.columns.get_loc("log2_fold_change")
            table.insert(at, "fold_change", 2 ** table["log2_fold_change"])
    return table.dropna(axis="columns", how="all").reset_index(drop=True) if len(table) else table
