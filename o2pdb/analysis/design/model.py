"""The linear model of a comparison, from the columns of the sample sheet."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from o2pdb.analysis.correlation import common_correlation
from o2pdb.analysis.design.effects import Effect
from o2pdb.analysis.design.selection import Selection
from o2pdb.analysis.design.sheet import CONDITION
from o2pdb.analysis.linear import Fit, Model, fit
from o2pdb.errors import O2pdbError, warn
from o2pdb.text.words import listed

_LEAST_WITHIN = 0.9  # the share of a trend's spread that must lie within the conditions


@dataclass(frozen=True)
class Adjustments:
    """Columns of the sample sheet to allow for."""

    paired: str | None = None
    batches: Sequence[str] = ()
    covariates: Sequence[str] = ()
    dye: bool = True  # if the samples have that column
    repeated: str | None = None


def build_model(
    selection: Selection, effect: Effect, wanted: Adjustments, can_adjust: bool = True
) -> tuple[Model, dict[str, Any]]:
    """The model, and what it allows for. `can_adjust` is false for a test that takes only pairs.

    `selection` has a column per specimen.
    """
    sheet, gels = selection.sheet, selection.gels.tolist()
    terms = _Terms(selection, effect)
    used: dict[str, Any] = {"paired": None, "batches": [], "covariates": []}
    if wanted.paired:
        column = used["paired"] = sheet.column(wanted.paired)
        pairs = sheet.levels(column, gels, is_naming=True)
        if not can_adjust:
            selection.same_in_specimens(pairs, column)
        terms = terms.with_factor(pairs).separable(column, "--repeated")
        _check_pairs(selection, column, pairs)
    for column in map(sheet.column, wanted.batches):
        terms = terms.with_factor(sheet.levels(column, gels)).separable(column)
        used["batches"].append(column)
    for column in map(sheet.column, wanted.covariates):
        terms = terms.with_numbers(sheet.numbers(column, gels, "use --batch")[0]).separable(column)
        used["covariates"].append(column)

    dye, question = sheet.optional("dye"), selection.question
    if dye and dye not in (used["paired"], *used["batches"], question.by, question.interaction):
        used["dye"] = "not allowed for"
        if wanted.dye and (levels := sheet.levels(dye, gels, " Or use --ignore-dye.")).any():
            used["dye"] = _dye_verdict(terms.with_factor(levels), can_adjust)
            if used["dye"] == "allowed for":
                terms = terms.with_factor(levels)
                used["batches"].append(dye)
        elif wanted.dye:
            used["dye"] = "the same in all samples"
    if question.trend:
        _warn_of_pooling(terms)
    source = wanted.repeated and sheet.column(wanted.repeated)
    if not source or not (model := _with_sources(selection, terms, source)):
        return terms.model(), used
    found = {"sources": int(model.blocks.max()) + 1, "correlation": model.correlation}
    return model, used | {"repeated": source} | found


@dataclass(frozen=True)
class _Terms:
    """What explains the specimens, from what is known of their gels."""

    selection: Selection
    effect: Effect
    factors: tuple[np.ndarray, ...] = ()  # of the specimens
    columns: tuple[np.ndarray, ...] = ()

    def with_factor(self, levels: np.ndarray) -> "_Terms":
        """A specimen whose gels differ in it, as in a dye swap, has a share of each level."""
        if (own := self.selection.if_same_in_specimens(levels)) is not None:
            return replace(self, factors=(*self.factors, own))
        shares = self.selection.mean_in_specimens(np.eye(levels.max() + 1)[levels][:, 1:])
        return replace(self, columns=(*self.columns, shares))

    def with_numbers(self, numbers: np.ndarray) -> "_Terms":
        scaled = ((numbers - numbers.mean()) / (numbers.std() or 1))[:, None]
        return replace(self, columns=(*self.columns, self.selection.mean_in_specimens(scaled)))

    def model(self, sources: np.ndarray | None = None) -> Model:
        """The `sources` are the blocks, or else the factor with the most levels is."""
        groups = self.selection.group_of(self.selection.conditions)
        factors = sorted(self.factors, key=np.max, reverse=True) or [np.zeros_like(groups)]
        blocks = factors.pop(0) if sources is None else sources
        columns = [np.eye(levels.max() + 1)[levels][:, 1:] for levels in factors]
        columns += [
            *self.columns,
            self.effect.main,
            *[np.ones((len(groups), 1))] * (sources is not None),
        ]
        model = Model(groups, blocks, np.hstack(columns), self.effect.terms, self.effect.contrasts)
        return model if sources is None else replace(model, correlation=0.0)

    @property
    def is_separable(self) -> bool:
        return bool(_blank_fit(self.model()).rank[0] == self.effect.terms.shape[1])

    def separable(self, column: str, instead: str = "") -> "_Terms":
        if self.is_separable:
            return self
        question = self.selection.question
        subject = f"'{name}'" if (name := question.trend or question.by) else "the conditions"
        subject = (
            f"the interaction with '{question.interaction}'" if question.interaction else subject
        )
        advice = f" If each was sampled several times, use {instead}." * bool(instead)
        raise O2pdbError(
            f"'{column}' is confounded with {subject}: a difference could be due to either, and "
            f"no test can tell which. Leave it out, and bear that in mind.{advice}"
        )


def residual_df(model: Model) -> int:
    return int(_blank_fit(model).df[0])


def _blank_fit(model: Model) -> Fit:
    return fit(np.zeros((1, len(model.groups))), model)


def _dye_verdict(with_dye: _Terms, can_adjust: bool) -> str:
    if not with_dye.is_separable:
        warn(
            "The dye is confounded with the conditions, so any difference may be the dye's. "
            "Swap the dyes in half of the gels."
        )
        return "confounded"
    if not can_adjust:
        warn("This test cannot allow for the dye. The moderated tests do.")
        return "not allowed for"
    return "allowed for"


def _with_sources(selection: Selection, terms: _Terms, column: str) -> Model | None:
    """Specimens of one source are correlated, by as much in every spot."""
    levels = selection.sheet.levels(column, selection.gels.tolist(), is_naming=True)
    model = terms.model(selection.same_in_specimens(levels, column))
    within = residual_df(replace(model, correlation=None))
    if np.bincount(model.blocks).max() == 1:
        warn(f"No two specimens have the same '{column}', so --repeated changes nothing.")
        return None
    _warn_of_shared_numbers(selection, column, model.blocks)
    if within == residual_df(model):
        raise O2pdbError(
            f"The variation from one {column} to another cannot be seen here: the groups, pairs or "
            f"batches have only one {column} each. A test takes two or more in each group. If "
            f"'{column}' is the pair or the batch, leave out --repeated."
        )
    correlation = common_correlation(selection.matrix.logs(), model) if within > 0 else np.nan
    if np.isnan(correlation):
        raise O2pdbError(
            f"Too few specimens share a '{column}' to show how alike they are. Leave out "
            "--repeated, and give those that share one the same 'specimen' or use --paired."
        )
    return replace(model, correlation=correlation)


def _conditions(selection: Selection) -> np.ndarray:
    """Each specimen's, as a number, whatever the groups of the question are."""
    known = selection.sheet.values.get(CONDITION, {})
    of_gels = pd.factorize(pd.Series([known.get(name, "") for name in selection.gels]))[0]
    return of_gels[np.unique(selection.column_of, return_index=True)[1]]


def _warn_of_pooling(terms: _Terms) -> None:
    """Where conditions differ in the trend's numbers, their own effect passes for a slope."""
    with_conditions = replace(terms, factors=(*terms.factors, _conditions(terms.selection)))
    if terms.selection.question.interaction or not with_conditions.is_separable:
        return
    before, after = (_blank_fit(each.model()).information for each in (terms, with_conditions))
    if after.item() < _LEAST_WITHIN * before.item():
        warn(
            f"The conditions differ in '{terms.selection.question.trend}' and are pooled, so a "
            "difference between them shows as a trend. To allow for them, add --batch condition."
        )


def _warn_of_shared_numbers(selection: Selection, column: str, sources: np.ndarray) -> None:
    """Labs often number the animals of each group from 1."""
    counts = pd.crosstab(sources, _conditions(selection)).to_numpy()
    if ((counts > 1).sum(axis=1) > 1).any():
        warn(
            f"The same '{column}' stands in several conditions, and is taken as one source. If its "
            "numbers only start again in each group, the p-values are far too small: give each a "
            "name of its own."
        )


def _check_pairs(selection: Selection, column: str, of_gels: np.ndarray) -> None:
    """A specimen that was run beside different partners, as on DIGE gels, is in no one pair."""
    pairs, names = selection.if_same_in_specimens(of_gels), selection.matrix.samples
    if pairs is None:
        return
    groups = selection.group_of(selection.conditions)
    counts = np.zeros((pairs.max() + 1, groups.max() + 1), int)
    np.add.at(counts, (pairs, groups), 1)
    if len(twins := names[counts[pairs, groups] > 1]) and not selection.question.trend:
        raise O2pdbError(
            f"{listed(twins, 6, '')} share their condition and '{column}' with another sample, so "
            "they are not pairs. Give gels of the same material one 'specimen' in the sample "
            "sheet, or use --repeated or, if it is a batch, --batch."
        )
    if len(alone := names[counts.sum(axis=1)[pairs] == 1]):
        warn(f"{', '.join(alone)}: no partner by '{column}', so no part in the differences.")
