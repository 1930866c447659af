"""The four parts of a gel for which a coverage is given."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from o2pdb.errors import O2pdbError

_USUAL_KDA = 50.0
_LEAST_FOR_LINE = 12  # spots
_SPAN = (0.01, 0.99)  # the quantiles between which the spots lie


@dataclass(frozen=True)
class Split:
    column: str  # pi or mw_kda; x or y if that is not known
    at: float
    halves: tuple[str, str]  # below it, and from it on

    def of(self, spots: pd.DataFrame) -> pd.Series:
        values = spots[self.column]
        return pd.Series(np.where(values < self.at, *self.halves), spots.index).mask(values.isna())


def splits(spots: pd.DataFrame, pi: float | None, kda: float | None) -> tuple[Split, Split]:
    """At the values given, or else near the middle of the stain's `spots`."""
    across, down = _by_place(spots, "x", "left", "right"), _by_place(spots, "y", "upper", "lower")
    if span := _span(spots["pi"], pi, "pI", "o2pdb strip"):
        pi = round(sum(span)) / 2 if pi is None else pi
        across = Split("pi", pi, (f"pI < {pi:g}", f"pI >= {pi:g}"))
    if span := _span(spots["mw_kda"], kda, "weight", "o2pdb ladder"):
        usual = _USUAL_KDA if span[0] < _USUAL_KDA < span[1] else round(np.prod(span) ** 0.5)
        kda = usual if kda is None else kda
        down = Split("mw_kda", kda, (f"< {kda:g} kDa", f">= {kda:g} kDa"))
    return across, down


def quadrant_of(spots: pd.DataFrame, across: Split, down: Split) -> pd.Series:
    """Categories in the order of reading, for a gel that has its acidic end on the left."""
    rows = down.halves[::-1] if down.column == "mw_kda" else down.halves
    names = [f"{row}, {column}" for row in rows for column in across.halves]
    found = down.of(spots).astype("string") + ", " + across.of(spots).astype("string")
    return found.astype(pd.CategoricalDtype(names))


def borders(spots: pd.DataFrame, both: tuple[Split, Split]) -> list[np.ndarray]:
    """The lines between the quadrants, as points on the stain, fitted to the spots along them."""
    lines = []
    for split, order in zip(both, (1, -1), strict=True):
        known = spots[["x", "y"][::order]].assign(value=spots[split.column] - split.at).dropna()
        if len(known) < _LEAST_FOR_LINE:
            continue
        place, along, value = known.to_numpy().T
        middle, span = along.mean(), np.ptp(along) or 1
        near = np.argsort(np.abs(value))[: max(len(known) // 5, _LEAST_FOR_LINE)]
        terms = np.column_stack([np.vander((along - middle) / span, 3), value])
        bend = np.linalg.lstsq(terms[near], place[near], rcond=None)[0][:3]
        steps = np.linspace(along.min(), along.max(), 21)
        lines.append(np.column_stack([np.polyval(bend, (steps - middle) / span), steps][::order]))
    return lines


def _by_place(spots: pd.DataFrame, axis: str, first: str, second: str) -> Split:
    return Split(axis, float(spots[axis].astype(float).quantile(_SPAN).mean()), (first, second))


def _span(values: pd.Series, given: float | None, what: str, remedy: str) -> list[float]:
    """Empty if too few are known."""
    if values.count() <= len(values) / 2:
        if given is not None:
            raise O2pdbError(f"The spots have no {what} to split them by. Give it: {remedy}")
        return []
    if given is not None and not values.min() < given <= values.max():
        raise O2pdbError(
            f"The quadrants cannot meet at a {what} of {given:g}: the spots run from "
            f"{values.min():.3g} to {values.max():.3g}. Give a value between those."
        )
    return list(values.quantile(_SPAN))
