"""The table of a comparison, from a matrix and a model. docs/statistics.md states its rules."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from o2pdb.analysis import presence, significance
from o2pdb.analysis.design.effects import Effect
from o2pdb.analysis.design.model import residual_df
from o2pdb.analysis.design.selection import Selection
from o2pdb.analysis.linear import Fit, Model, fit
from o2pdb.analysis.moderation import Moderated, moderate
from o2pdb.analysis.scaling import row_means
from o2pdb.analysis.significance import Tested

TESTS = ("moderated", "moderated-trend", "welch", "wilcoxon", "presence")
NO_REPLICATES = "no replicates"
NOWHERE = "not present in any sample"
ABSENT_FROM = "absent throughout "
AGAINST_LIMIT = "fold change against the detection limit"


def differences(
    selection: Selection, effect: Effect, model: Model, test: str
) -> tuple[pd.DataFrame, dict[str, Any], Fit]:
    """One row per Rspot of the matrix, in its order; what was estimated on the way; and the fit."""
    matrix, names = selection.matrix, np.array(list(selection.conditions), object)
    # A slope or a difference of changes would rest wholly on what stands in for an absent spot.
    is_difference = not (selection.question.trend or selection.question.interaction)
    logs = matrix.logs()
    has_value = ~np.isnan(logs)
    gap = matrix.absent & ~has_value
    values, gaps, present, absent = (
        (cells @ model.membership).astype(int)
        for cells in (has_value, gap, matrix.present, matrix.absent)
    )
    levels, fitted = row_means(logs), fit(logs, model)
    prior = moderate(fitted.variance, fitted.df, levels if test == "moderated-trend" else None)
    tested = _test(test, logs, model, fitted, prior)
    p_values, effects = tested.p_value.copy(), fitted.contrasted(model.contrasts)
    tests = np.full(len(logs), test, object)

    emptied = (values == 0) & (gaps > 0)
    has_empty = emptied.any(axis=1) & values.any(axis=1)
    off = has_empty & is_difference
    if off.any():
        filled = presence.at_detection_limit(logs, gap & emptied[:, model.groups])[off]
        refitted = fit(filled, model)
        effects[off] = refitted.contrasted(model.contrasts)
        # The variance stays that of the real values: equal stand-ins would shrink it.
        own_prior = replace(prior, variance=prior.variance[off], df=prior.df[off])
        by_limit = np.maximum(
            _test(test, filled, model, refitted, own_prior).p_value,
            presence.expected_by_chance(logs, values, gaps)[off],
        )
        by_presence = presence.presence_test(values[off], (values + gaps)[off])
        p_values[off], tests[off] = _on_off(test, p_values[off], by_presence, by_limit)
        p_values[off & (values.sum(axis=1) < 2)] = np.nan
    if test == "presence":
        p_values, tests[:] = presence.presence_test(present, present + absent), test
    is_replicated = residual_df(model) > 0
    if not is_replicated:
        p_values[:] = np.nan
    # What is left under the limit of detection follows the noise and the neighbours.
    is_nowhere = matrix.is_presence_measured & ~present.any(axis=1)
    p_values[is_nowhere] = np.nan

    change, lowest, highest = _largest(effects, effect.ends)
    has_change = ~np.isnan(change)
    clear = presence.stands_clear(logs, matrix.present, model.groups)
    owner, is_confined = _confined(present, absent, clear)
    is_bound = np.zeros(len(logs), bool)
    if is_difference:
        rows, (low, high) = (
            np.arange(len(logs)),
            map(pd.Index(names).get_indexer, (lowest, highest)),
        )
        is_bound = has_change & ((present == 0) & (absent > 0))[rows, low] & clear[rows, high, low]
        # Allowing for pairs or batches can turn the sign.
        is_confined &= ~has_change | (owner == high)
    by_values = (tests == test) & ~off & ~np.isnan(p_values) & (test != "presence")
    margin = np.where(off | is_bound | is_nowhere, np.nan, tested.margin * model.contrasts[0, 0])
    is_unseen = ((values == 0) & ~(emptied & off[:, None])).any(axis=1) & (fitted.rank == 0)
    lacking = np.where(has_empty & ~off, names[emptied.argmax(axis=1)], np.array(None))
    notes = _notes(
        p_values, off | is_bound, is_nowhere, values, is_unseen & ~off, fitted, is_replicated
    )
    table = {
        "rspot_id": matrix.rspot_ids,
        "log2_fold_change": change,
        "p_value": p_values,
        "q_value": significance.benjamini_hochberg(p_values),
    }
    if len(effect.ends) == 1:
        table |= {"ci_low": change - margin, "ci_high": change + margin}
    else:
        table |= {"lowest": _or_none(lowest, has_change), "highest": _or_none(highest, has_change)}
    if is_difference and len(names) == 2:
        table |= {"n_a": values[:, 0], "n_b": values[:, 1]}
        table |= {"present_a": present[:, 0], "present_b": present[:, 1]}
    table |= {
        "n": values.sum(axis=1),
        "only_in": _or_none(names[owner], is_confined),
        "mean_log2": levels,
        "statistic": np.where(by_values, tested.statistic, np.nan),
        "df": np.where(by_values, tested.df, np.nan),
        "test": _or_none(tests, ~np.isnan(p_values)),
        "note": np.where(
            pd.isna(lacking) | is_nowhere, notes, ABSENT_FROM + lacking.astype(str).astype(object)
        ),
        "is_bound": is_bound,
    }
    estimates: dict[str, Any] = {"is_replicated": bool(is_replicated)}
    if off.any():
        estimates["detection_limit"] = 2 ** presence.detection_limit(logs)
    if test.startswith("moderated") and prior.prior_df > 0:
        estimates["prior_df"] = prior.prior_df if np.isfinite(prior.prior_df) else "infinite"
        estimates["prior_sd"] = float(np.sqrt(np.median(prior.prior_variance)))
    return pd.DataFrame(table), estimates, fitted


def _test(test: str, logs: np.ndarray, model: Model, fitted: Fit, prior: Moderated) -> Tested:
    if test == "welch":
        return significance.welch(logs, model)
    if test == "wilcoxon":
        return significance.wilcoxon(logs, model)
    return significance.linear_test(fitted, prior.variance, prior.df)


def _on_off(
    test: str, among_rest: np.ndarray, by_presence: np.ndarray, by_limit: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The p-values of Rspots that some condition lacks, and the test behind each."""
    p_values = np.fmin(by_presence, by_limit)
    tests = np.where(by_limit < by_presence, "detection-limit", "presence")
    # Of three or more conditions, those that have the spot may differ too: two tries at one Rspot.
    tries = np.where(np.isnan(among_rest), 1, 2)
    tests = np.where(among_rest < p_values, test, tests)
    return np.minimum(tries * np.fmin(p_values, among_rest), 1), tests


def _largest(
    effects: np.ndarray, ends: Sequence[tuple[str, str]]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The one effect, or the size of the largest; and what is at its lower and its higher end."""
    which = np.nan_to_num(np.abs(effects), nan=-1).argmax(axis=1)
    change, (first, second) = (
        effects[np.arange(len(effects)), which],
        np.array(ends, object)[which].T,
    )
    low, high = np.where(change < 0, second, first), np.where(change < 0, first, second)
    return change if len(ends) == 1 else np.abs(change), low, high


def _confined(
    present: np.ndarray, absent: np.ndarray, clear: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The condition that has the spot in most samples, and whether all others clearly lack it."""
    confined = (
        (present > absent)
        & (present == present.sum(axis=1, keepdims=True))
        & (absent < absent.sum(axis=1, keepdims=True))
        & (clear | np.eye(present.shape[1], dtype=bool)).all(axis=2)
    )
    return confined.argmax(axis=1), confined.any(axis=1)


def _notes(
    p_values: np.ndarray,
    off: np.ndarray,
    is_nowhere: np.ndarray,
    values: np.ndarray,
    is_unseen: np.ndarray,
    fitted: Fit,
    is_replicated: bool,
) -> np.ndarray:
    """Why a row has no p-value, or that its fold change is only a rough one."""
    untested = np.isnan(p_values)
    reasons = {
        "no values": ~values.any(axis=1),
        NOWHERE: is_nowhere,
        "not measured in a condition": untested & is_unseen,
        f"{NO_REPLICATES}; {AGAINST_LIMIT}": off & (not is_replicated),
        NO_REPLICATES: np.full(len(off), not is_replicated),
        f"too few values; {AGAINST_LIMIT}": untested & off,
        AGAINST_LIMIT: off,
        "no variation between replicates": untested & (fitted.variance == 0),
        "too few values": untested,
    }
    texts = np.array([*reasons, None], object)
    return texts[np.select(list(reasons.values()), range(len(reasons)), len(reasons))]


def _or_none(texts: np.ndarray, keep: np.ndarray) -> np.ndarray:
    return np.where(keep, texts, np.array(None))
