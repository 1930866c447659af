"""How many samples a next experiment needs, from the variation in this one."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from o2pdb.analysis.compare import specimens_of
from o2pdb.analysis.design import wording
from o2pdb.analysis.design.effects import effect_of
from o2pdb.analysis.design.model import Adjustments, build_model
from o2pdb.analysis.design.selection import Selection
from o2pdb.analysis.hits import SIGNIFICANT
from o2pdb.analysis.linear import fit
from o2pdb.analysis.moderation import moderate
from o2pdb.analysis.variation import variation
from o2pdb.errors import O2pdbError
from o2pdb.store.results import Result
from o2pdb.text.words import counted

_SIZES = (2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 30, 50, 100)
_GELS = (1, 2, 3)  # per specimen
_QUANTILES = 50  # of the Rspots' SDs, which stand for them all


def power(gels: Selection, fold: float, changed: float, paired: str | None) -> Result:
    """For each size of two equal conditions, the share of `fold` changes that a t test finds."""
    if not 1 < fold < math.inf:
        raise O2pdbError(f"The fold change is {fold}. Give a number above 1, such as 1.5.")
    if not 0 < changed < 1:
        raise O2pdbError(f"The share of changed spots is {changed}. Give one such as 0.1.")
    if len(gels.conditions) < 2:
        raise O2pdbError("Name two or more conditions, whose replicates show the variation.")
    selection = specimens_of(replace(gels, compared=gels.conditions), Adjustments(paired))
    model, allowed_for = build_model(selection, effect_of(selection), Adjustments(paired))
    fitted = fit(selection.matrix.logs(), model)
    variances = moderate(fitted.variance, fitted.df).variance[fitted.df > 0]
    if np.isnan(variances).all():
        raise O2pdbError(
            "A power estimate needs the variation between replicates, and these conditions show "
            "none. Use two or more different samples in each."
        )
    sds = np.sqrt(np.nanquantile(variances, (np.arange(_QUANTILES) + 0.5) / _QUANTILES))
    table = pd.DataFrame({"samples_per_condition": _SIZES})
    table[["power_at_p", "power_at_q"]] = _powers(sds, fold, changed, bool(paired))
    found: dict[str, Any] = {
        "fold": fold,
        "changed": changed,
        "median_sd_log2": float(np.median(sds)),
    }
    if parts := variation(gels, selection, fitted):
        found |= parts.described(selection.noun)
        for count in _GELS:
            scale = math.sqrt(parts.of_specimen(count) / parts.of_specimen(parts.gels))
            name = f"power_with_{counted(count, 'gel').replace(' ', '_')}"
            table[name] = _powers(sds * scale, fold, changed, bool(paired))[:, 1]
    found["design"] = (
        f"The power of a {'paired ' * bool(paired)}t-test to find a {fold:g}-fold change, if "
        f"{changed:.0%} of the spots change, was estimated from the variation of "
        f"{wording.values(selection)} within {wording.material(selection)}."
    )
    options = [f"fold {fold:g}", f"changed {changed:g}", *[f"paired by {paired}"] * bool(paired)]
    name = selection.name(", ".join(selection.conditions), *options)
    return Result("power", name, selection.parameters | allowed_for | found, table)


def _powers(sds: np.ndarray, fold: float, changed: float, is_paired: bool) -> np.ndarray:
    """For each size, the power at p and at q."""
    rows = []
    for size in _SIZES:
        shifts = math.log2(fold) / sds * math.sqrt(size / 2)
        df = size - 1 if is_paired else 2 * size - 2
        rows.append((t_power(shifts, df, SIGNIFICANT), _at_fdr(shifts, df, changed)))
    return np.array(rows)


def t_power(shifts: np.ndarray, df: int, alpha: float) -> float:
    """The mean power of a two-sided t test, for changes of `shifts` standard errors."""
    critical = -special.stdtrit(df, alpha / 2)
    # Far in the tail the distribution function gives NaN for 0.
    below, far_side = (np.nan_to_num(special.nctdtr(df, shifts, t)) for t in (critical, -critical))
    return float(np.mean(1 - below + far_side))


def _at_fdr(shifts: np.ndarray, df: int, changed: float) -> float:
    """The power at the p-value where Benjamini and Hochberg's cut settles."""
    alpha, found = SIGNIFICANT, 0.0
    for _ in range(60):
        found = t_power(shifts, df, alpha)
        before, alpha = alpha, SIGNIFICANT * (changed * found + (1 - changed) * alpha)
        if alpha < 1e-7:
            return 0.0
        if before - alpha < 1e-4 * alpha:
            break
    return found
