"""Technical replicates: the gels of one specimen are one observation."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from o2pdb.analysis.design.selection import Selection
from o2pdb.errors import O2pdbError, warn
from o2pdb.store.matrix import Matrix
from o2pdb.text.words import listed

SPECIMEN = "specimen"


def specimen_names(selection: Selection) -> list[str | None]:
    """Each sample's, if the sheet gives one."""
    column = selection.sheet.optional(SPECIMEN)
    known = selection.sheet.known(column, is_naming=True) if column else {}
    return [known.get(sample) for sample in selection.matrix.samples]


def specimen_of(selection: Selection) -> np.ndarray:
    """Each sample's specimen, from 0. One that is in two groups is one in each."""
    own = zip(specimen_names(selection), selection.labels(), strict=True)
    keys = [(name.casefold(), label) if name else index for index, (name, label) in enumerate(own)]
    return pd.factorize(pd.Series(keys, dtype=object))[0]


def by_specimen(selection: Selection) -> Selection:
    """A column for each specimen, which has the mean of the logarithms that its gels have.

    A spot is present in it if it is on at least half of the gels that could have shown it.
    """
    matrix, which = selection.matrix, specimen_of(selection)
    firsts = np.unique(which, return_index=True)[1]
    if len(firsts) == len(which):
        return selection
    logs = matrix.logs()
    known = ~np.isnan(logs)
    totals, counts, present, absent = (
        sum_by(cells, which)
        for cells in (np.where(known, logs, 0), known, matrix.present, matrix.absent)
    )
    is_present = (present > 0) & (present >= absent)
    averaged = Matrix(
        matrix.rspot_ids,
        matrix.sample_ids[firsts],
        np.array(_names(selection, firsts), object),
        matrix.is_excluded[firsts],
        np.exp2(totals / np.where(counts > 0, counts, np.nan)),
        is_present,
        ~is_present & (absent > 0),
        matrix.is_presence_measured,
    )
    conditions, compared = (
        {name: np.unique(which[columns]) for name, columns in groups.items()}
        for groups in (selection.conditions, selection.compared)
    )
    specimens = {name: averaged.samples[own].tolist() for name, own in conditions.items()}
    return replace(
        selection,
        matrix=averaged,
        conditions=conditions,
        compared=compared,
        column_of=which,
        parameters=selection.parameters | {"specimens": specimens},
    )


def sum_by(cells: np.ndarray, which: np.ndarray) -> np.ndarray:
    """The sums of the columns that have each number in `which`."""
    order = np.argsort(which, kind="stable")
    starts = np.flatnonzero(np.diff(which[order], prepend=-1))
    dtype = float if cells.dtype.kind == "f" else np.int16
    return np.add.reduceat(np.take(cells, order, axis=1), starts, axis=1, dtype=dtype)


def check_specimens(selection: Selection, allowed_for: Collection[str | None]) -> None:
    """One specimen has one condition. `allowed_for` are the columns that the model has."""
    if (column := selection.sheet.optional(SPECIMEN)) in (None, *allowed_for):
        return
    named = zip(specimen_names(selection), selection.labels(), strict=True)
    rows = pd.DataFrame([(name.casefold(), name, label) for name, label in named if name])
    if rows.empty or not (is_split := rows.groupby(0)[2].transform("nunique") > 1).any():
        return
    first = rows[rows[0] == rows[0][is_split].iloc[0]]
    problem = (
        f"The specimen '{first[1].iloc[0]}' is in {listed(first[2].unique(), 3)}, but gels of one "
        "specimen are technical replicates. Give different material different names or, if it is "
        f"one animal or patient, add --paired {column}."
    )
    if is_split.all() and not rows.duplicated([0, 2]).any():  # no gel's place is in doubt
        warn(f"{problem} Each gel counts as a specimen of its own.")
    else:
        raise O2pdbError(problem)


def _names(selection: Selection, firsts: np.ndarray) -> list[str]:
    given, labels = specimen_names(selection), selection.labels()
    names = pd.Series([given[first] or selection.matrix.samples[first] for first in firsts])
    repeats = names.duplicated(keep=False)
    return [
        f"{n} ({labels[f]})" if again else n
        for n, f, again in zip(names, firsts, repeats, strict=True)
    ]
