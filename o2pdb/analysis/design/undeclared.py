"""Noticing replicates that the sample sheet does not declare."""

import re
from collections.abc import Collection, Sequence

import pandas as pd

from o2pdb.analysis.design.selection import Selection
from o2pdb.analysis.design.sheet import CONDITION
from o2pdb.analysis.design.specimens import SPECIMEN, specimen_names
from o2pdb.errors import warn
from o2pdb.text.cells import key
from o2pdb.text.words import listed
from o2pdb.workspace.sample_fields import SETTINGS

_SOURCE = re.compile(
    r"specimen|animal|mouse|mice|^rat(id|no|nr)?$|patient|subject|donor|individual|person|plant|"
    r"extract|lysate|biopsy|culture(id|no|nr)?$|bio(logical)?(rep|sample)|sourcename|^pool"
)
_TECHNICAL = re.compile(r"tech(nical)?(rep|$)")
_NO_SOURCES = {CONDITION, "gel", "dye", "standard", "page", *SETTINGS}
_REPEAT = r"(?:tech(?:nical)?[ _.-]*(?:rep(?:licate)?)?|rep(?:licate)?|tr|run|gel|scan)[ _.-]*\d+"
# A repeat's mark after a number, as in wt1_r2, wt1b and wt1.2; or a plain word for it.
_STEMS = re.compile(
    rf"(.*\d)(?:[ _.-]*(?:{_REPEAT}|[rt]\d|[a-d])|[ _.-]\d)|(.+?)[ _.-]+{_REPEAT}", re.IGNORECASE
)
_REMEDY = (
    "They are counted as independent, which makes p-values too small if they are gels of one "
    f"specimen. If so, give those one name in a column '{SPECIMEN}' of the sample sheet."
)


def warn_of_undeclared(selection: Selection, used: Collection[str | None]) -> None:
    """`selection` has a column per gel, and `used` are the columns that the design has."""
    sheet, samples = selection.sheet, selection.matrix.samples.tolist()
    specimens = specimen_names(selection)
    rows = pd.DataFrame({"group": selection.labels(), "sample": samples})
    rows["unit"] = [
        (own or f"\0{name}").casefold() for own, name in zip(specimens, samples, strict=True)
    ]
    columns = {
        name: pd.Series(samples).map(sheet.known(name, is_naming=True)).str.casefold()
        for name in sheet.values
        if name not in _NO_SOURCES
        and key(name) != SPECIMEN
        and sheet.known(name, True).keys() >= {*samples}
    }
    modelled = [own for name, own in columns.items() if name in used]
    for name, values in sorted(columns.items(), key=lambda each: not _SOURCE.search(key(each[0]))):
        if name in used or any(_follows(own, values) and _follows(values, own) for own in modelled):
            continue
        if _TECHNICAL.search(key(name)) and values.nunique() > 1 and not any(specimens):
            return warn(f"The column '{name}' suggests technical replicates. {_REMEDY}")
        shared = _sharing(rows, values)
        if shared and (_SOURCE.search(key(name)) or _is_nested(rows, values)):
            also = f" If they are different material from one source, add --repeated {name}."
            return warn(f"{listed(shared, 4, '')} have the same '{name}'. {_REMEDY}{also}")
    stems = _stems(samples)
    is_explained = any(
        _follows(stems, own + rows["group"]) for own in columns.values() if own.nunique() < len(own)
    )
    is_parted = stems.groupby(rows["group"]).nunique().max() > 1 or "tech" in samples[0].casefold()
    if not any(specimens) and is_parted and not is_explained and (shared := _sharing(rows, stems)):
        warn(f"The names {listed(shared, 4, '')} suggest gels of one specimen. {_REMEDY}")
    return None


def _stems(samples: Sequence[str]) -> pd.Series:
    found = (_STEMS.fullmatch(name) for name in samples)
    stems = [(m[1] or m[2]) if m else name for m, name in zip(found, samples, strict=True)]
    return pd.Series(stems).str.casefold()


def _follows(values: pd.Series, keys: pd.Series) -> bool:
    """Whether each key has one value."""
    return bool(values.groupby(keys).nunique().max() == 1)


def _sharing(rows: pd.DataFrame, values: pd.Series) -> list[str]:
    """The first observations of one group that have one value, if any do."""
    units = rows.assign(value=values).drop_duplicates(["group", "unit"])
    alike = units[units.duplicated(["group", "value"], keep=False)]
    if alike.empty:
        return []
    first = alike.iloc[0]
    return alike["sample"][
        (alike["group"] == first["group"]) & (alike["value"] == first["value"])
    ].tolist()


def _is_nested(rows: pd.DataFrame, values: pd.Series) -> bool:
    """Each group has several values of its own, and most of them come again, as sources would."""
    units = rows.assign(value=values).drop_duplicates(["group", "unit"])
    has_several = units.groupby("group")["value"].nunique().min() > 1
    are_repeated = units["value"].duplicated(keep=False).mean() > 0.5
    return bool(has_several and are_repeated and _follows(units["group"], units["value"]))
