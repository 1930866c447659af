"""Narrowing an analysis to some of the Rspots."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from o2pdb.analysis.scaling import row_means
from o2pdb.errors import O2pdbError
from o2pdb.store import names
from o2pdb.store.database import Database
from o2pdb.store.matrix import Matrix, read_cells

_LIMITS = ("min_area", "max_area", "min_quantity", "max_quantity", "max_cv", "min_present")
_CODES = ("SP", "PP", "AP", "US", "EP", "CP")


def checked(db: Database, filters: Mapping[str, Any] | None) -> dict[str, Any]:
    """The filters under their own names, with numbers as numbers and codes as a list."""
    if not isinstance(filters, Mapping | None):
        raise O2pdbError("Give the filters by name, such as filters={'max_cv': 0.3}.")
    result: dict[str, Any] = {}
    for given, value in (filters or {}).items():
        name = names.choose("filter", given.replace("-", "_"), (*_LIMITS, "codes", "rspots"))
        if name == "codes":
            words = value.split(",") if isinstance(value, str) else value
            result[name] = sorted({names.choose("pairing code", word, _CODES) for word in words})
        elif name == "rspots":
            result[name] = names.rspot_list_name(db, value)
        else:
            result[name] = _limit(name, value)
    return dict(sorted(result.items()))


def apply(
    db: Database, matrix: Matrix, groups: list[np.ndarray], filters: dict[str, Any]
) -> Matrix:
    """Keep the Rspots that pass `checked` filters. `groups` holds each condition's columns."""
    if not filters:
        return matrix
    if "codes" in filters:
        matrix = _with_codes(db, matrix, filters["codes"])
    keep = np.ones(len(matrix.rspot_ids), bool)
    if "rspots" in filters:
        keep &= np.isin(matrix.rspot_ids, names.listed_rspots(db, filters["rspots"]))
    if filters.keys() & {"min_area", "max_area"}:
        areas = read_cells(db, matrix, "area")
        if np.isnan(areas).all():
            raise O2pdbError("These spots have no areas. Leave out the filter by area.")
        keep &= _within(row_means(areas), filters, "area")
    positive = np.where(matrix.values > 0, matrix.values, np.nan)
    keep &= _within(row_means(positive), filters, "quantity")
    if "max_cv" in filters:
        keep &= ~np.any([_cv(positive[:, each]) > filters["max_cv"] for each in groups], axis=0)
    if "min_present" in filters:
        shares = [matrix.present[:, each].mean(axis=1) for each in groups]
        keep &= np.max(shares, axis=0) >= filters["min_present"] - 1e-9
    if not keep.any():
        raise O2pdbError(f"No Rspot passes the filters ({as_text(filters)}). Loosen them.")
    return matrix.rows(keep)


def as_text(filters: Mapping[str, Any]) -> str:
    def written(value: Any) -> str:
        if isinstance(value, list):
            return ",".join(value)
        return value if isinstance(value, str) else f"{value:.12g}"

    return ", ".join(f"{name}={written(value)}" for name, value in filters.items())


def _limit(name: str, value: Any) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not 0 <= number < math.inf:
        raise O2pdbError(
            f"The filter {name} is '{value}'. Give a number of 0 or more, with a decimal point."
        )
    if number > {"min_present": 1, "max_cv": 3}.get(name, math.inf):
        raise O2pdbError(f"The filter {name} is {value}, but it is a share: write 0.5 for 50%.")
    return number


def _with_codes(db: Database, matrix: Matrix, codes: list[str]) -> Matrix:
    """A value under another code counts as not measured. An absence stays one."""
    wanted = ", ".join(f"'{code}'" for code in codes)
    passes = read_cells(db, matrix, f"code in ({wanted})")
    return replace(
        matrix,
        values=np.where(passes == 1, matrix.values, np.nan),
        present=matrix.present & (passes == 1),
    )


def _within(means: np.ndarray, filters: Mapping[str, Any], name: str) -> np.ndarray:
    if not filters.keys() & {f"min_{name}", f"max_{name}"}:
        return np.ones(len(means), bool)
    return (means >= filters.get(f"min_{name}", 0)) & (means <= filters.get(f"max_{name}", np.inf))


def _cv(values: np.ndarray) -> np.ndarray:
    counts, means = (~np.isnan(values)).sum(axis=1), row_means(values)
    unbiased = counts / np.where(counts > 1, counts - 1, np.nan)
    return np.sqrt(row_means((values - means[:, None]) ** 2) * unbiased) / means
