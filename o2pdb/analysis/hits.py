"""Which rows of a comparison count as changed: by its limits, and by the user's own eye."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from o2pdb.errors import O2pdbError
from o2pdb.store.database import Database
from o2pdb.store.results import Result

SIGNIFICANT = 0.05  # the usual limit of q
REJECTED = "rejected"
VERDICTS = ("accepted", REJECTED)  # each is an Rspot list


def limits(max_q: Any, min_fold: Any) -> dict[str, float]:
    """For a result's parameters."""
    if not (isinstance(max_q, int | float) and 0 < max_q <= 1):
        raise O2pdbError(f"The limit of q is {max_q!r}. Give a number up to 1, such as 0.05.")
    if not (isinstance(min_fold, int | float) and 1 <= min_fold < math.inf):
        raise O2pdbError(f"The least fold change is {min_fold!r}. Give 1 or more, such as 1.5.")
    return {"max_q": float(max_q), "min_fold": float(min_fold)}


def are_hits(table: pd.DataFrame, used: Mapping[str, Any]) -> pd.Series:
    """Without replicates, only a least fold change can make one."""
    is_large = table["log2_fold_change"].abs() >= math.log2(used["min_fold"])
    is_sure = table["q_value"] < used["max_q"] if used["is_replicated"] else used["min_fold"] > 1
    return (is_large | (used["min_fold"] == 1)) & is_sure & ~are_rejected(table)


def are_rejected(table: pd.DataFrame) -> pd.Series:
    return table["verdict"] == REJECTED if "verdict" in table else pd.Series(False, table.index)


def criterion(used: Mapping[str, Any]) -> str:
    """Such as "q < 0.05 and at least a 1.5-fold change"; empty if nothing can be a hit."""
    words = [f"q < {used['max_q']:g}"] * used["is_replicated"]
    words += [f"at least a {used['min_fold']:g}-fold change"] * (used["min_fold"] > 1)
    return " and ".join(words)


def verdicts_of(db: Database, rspot_ids: pd.Series) -> pd.Series:
    """As the lists are now."""
    query = "select rspot_id, rspot_list from listed_rspots where list_contains(?, rspot_list)"
    return rspot_ids.map(dict(db.rows(f"{query} order by 2", VERDICTS))).astype(object)


def with_verdicts(db: Database, result: Result) -> Result:
    verdicts = verdicts_of(db, result.table["rspot_id"])
    return replace(result, table=result.table.assign(verdict=verdicts))


def hits_first(result: Result) -> pd.DataFrame:
    is_hit = are_hits(result.table, result.parameters)
    return pd.concat([result.table[is_hit], result.table[~is_hit]])
