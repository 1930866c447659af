"""The effect that is asked for, as columns of the linear model and contrasts of them.

A difference has a column for each later group, and a trend one for its numbers. An interaction
has the products of those with the columns of a second factor.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from o2pdb.analysis.design.selection import Selection
from o2pdb.errors import O2pdbError
from o2pdb.text.words import listed


@dataclass(frozen=True)
class Effect:
    terms: np.ndarray  # (observations, terms): what is tested
    contrasts: np.ndarray  # (effects, terms), each in log2 of the unit
    ends: list[tuple[str, str]]  # of each contrast: what is taken away, and from what
    main: np.ndarray  # (observations, columns) that must be in the model beside the terms
    unit: str = ""  # of a trend's column


def effect_of(selection: Selection) -> Effect:
    """`selection` has a column per specimen."""
    question = selection.question
    first = (
        _slope(selection, question.trend)
        if question.trend
        else _difference(selection.compared, selection)
    )
    if not question.interaction:
        return first
    column = question.interaction
    levels = selection.sheet.groups(column, selection.gels.tolist())
    if len(levels) < 2:
        raise O2pdbError(
            f"All these samples have the {column} {listed(levels)}, so they cannot show whether "
            f"the effect differs by {column}. Leave out --interaction, or take in other samples."
        )
    columns = {name: np.unique(selection.columns_of(own)) for name, own in levels.items()}
    _require_crossed(selection, columns)
    second = _difference(columns, selection)
    ends = [
        (low, high) if len(first.ends) == 1 else (f"{b} vs {a} in {low}", f"{b} vs {a} in {high}")
        for a, b in first.ends
        for low, high in second.ends
    ]
    terms = (first.terms[:, :, None] * second.terms[:, None, :]).reshape(len(first.terms), -1)
    main = np.hstack([first.terms, second.terms])
    return Effect(terms, np.kron(first.contrasts, second.contrasts), ends, main, first.unit)


def _difference(groups: dict[str, np.ndarray], selection: Selection) -> Effect:
    means = np.eye(len(groups))[:, 1:]
    pairs, names = list(combinations(range(len(groups)), 2)), list(groups)
    terms = means[selection.group_of(groups)]
    contrasts = np.array([means[high] - means[low] for low, high in pairs])
    return Effect(terms, contrasts, [(names[a], names[b]) for a, b in pairs], terms[:, :0])


def _slope(selection: Selection, column: str) -> Effect:
    of_gels, unit = selection.sheet.numbers(column, selection.gels.tolist(), "use --by")
    numbers = selection.same_in_specimens(of_gels, column)
    if not np.ptp(numbers) > 0:
        raise O2pdbError(
            f"All these samples have the {column} {numbers[0]:g}, so they show no trend with it. "
            "Take in samples with other values."
        )
    terms = ((numbers - numbers.mean()) / numbers.std())[:, None]
    return Effect(terms, np.array([[1 / numbers.std()]]), [("", "")], terms[:, :0], unit)


def _require_crossed(selection: Selection, levels: dict[str, np.ndarray]) -> None:
    """The effect must show in each level, or at least in two."""
    question = selection.question
    if question.trend:
        numbers = _slope(selection, question.trend).terms[:, 0]
        lacking = [
            f"only one {question.trend} with the {question.interaction} '{name}'"
            for name, own in levels.items()
            if not np.ptp(numbers[own]) > 0
        ]
    else:
        lacking = [
            f"no '{group}' sample with the {question.interaction} '{name}'"
            for name, own in levels.items()
            for group, members in selection.compared.items()
            if not np.isin(own, members).any()
        ]
    if lacking:
        raise O2pdbError(
            f"There is {lacking[0]}, so the effect cannot be measured there and set against the "
            f"others. Leave out --interaction or, with --where, keep the values of "
            f"'{question.interaction}' that have all samples."
        )
