"""Noticing replicates that the sample sheet does not declare."""

import re
from collections.abc import Collection

import pandas as pd

from o2pdb.analysis.design.selection import Selection
from o2pdb.analysis.design.sheet import CONDITION, level_key
from o2pdb.analysis.design.specimens import SPECIMEN, specimen_names
from o2pdb.errors import warn
from o2pdb.text.cells import key
from o2pdb.text.words import listed
from o2pdb.workspace.sample_fields import SETTINGS

Columns = dict[str, pd.Series]  # of the sheet, with a row per sample

_SPACING = re.compile(r"(?<!\d)[ _.-]|[ _.-](?!\d)")
_SOURCE = re.compile(
    r"(specimen|animal|mouse|mice|rat|patient|subject|donor|individual|person|plant|extract|lysate|"
    r"biopsy|culture|bio(logical)?(rep(licate)?|sample)|source|pool)(id|no|nr|nbr|number|name|code)?"
)
_MATERIAL = re.compile(r"(time(point)?|day|week|hour|dose|tissue|treatment|visit)s?")
_SUFFIX = re.compile(r"([ _.-]*cy ?[235]|\.[a-z]{3,4})+$", re.IGNORECASE)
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
    sheet, samples = selection.sheet, pd.Series(selection.matrix.samples, dtype=object)
    specimens = pd.Series(specimen_names(selection), dtype=object)
    rows = pd.DataFrame({"group": selection.labels(), "sample": samples, "specimen": specimens})
    rows["group"] = rows["group"].fillna("")
    rows["unit"] = specimens.fillna("\0" + samples).str.casefold()
    columns = {
        name: samples.map(known).astype(object).str.casefold()
        for name in sheet.values
        if name not in _NO_SOURCES and key(name) != SPECIMEN
        if not (known := sheet.known(name, is_naming=True)).keys().isdisjoint(samples)
    }
    if specimens.notna().any() and (doubt := _of_specimens(rows, columns)):
        warn(doubt)
    if doubt := _of_columns(rows, columns, used) or _of_names(rows, columns, used):
        warn(doubt)


def _of_specimens(rows: pd.DataFrame, columns: Columns) -> str | None:
    spellings = rows["specimen"].dropna().map(lambda name: _SPACING.sub("", level_key(name)))
    if twins := _sharing(rows, spellings, "specimen"):
        return f"The specimens {listed(twins)} count as different ones. If not, spell them alike."
    units = rows["unit"] + "\0" + rows["group"]
    for name, values in columns.items():
        if _MATERIAL.fullmatch(key(name)) and not _follows(values, units):
            return (
                f"Samples of one specimen differ in '{name}', and are averaged all the same. If "
                "they are different material from one source, give each a specimen of its own, "
                "and name the source in another column for --repeated."
            )
    return None


def _of_columns(rows: pd.DataFrame, columns: Columns, used: Collection[str | None]) -> str | None:
    modelled = [own for name, own in columns.items() if name in used]
    for name in sorted(columns, key=lambda each: not _SOURCE.fullmatch(key(each))):
        values = columns[name]
        is_modelled = any(_follows(own, values) and _follows(values, own) for own in modelled)
        if name in used or is_modelled or _MATERIAL.fullmatch(key(name)):
            continue
        if _TECHNICAL.search(key(name)) and values.nunique() > 1 and rows["specimen"].isna().all():
            return f"The column '{name}' suggests technical replicates. {_REMEDY}"
        shared = _sharing(rows, values)
        if shared and (_SOURCE.fullmatch(key(name)) or _is_nested(rows, values)):
            also = f'If they are different material from one source, add --repeated "{name}".'
            return f"{listed(shared, 4, '')} have the same '{name}'. {_REMEDY} {also}"
    return None


def _of_names(rows: pd.DataFrame, columns: Columns, used: Collection[str | None]) -> str | None:
    """Names such as wt1_rep2. In wt_day1_rep2 the stem is no specimen, if the sheet has days."""
    found = (_STEMS.fullmatch(_SUFFIX.sub("", name)) for name in rows["sample"])
    stems = pd.Series([each and (each[1] or each[2]).casefold() for each in found], dtype=object)
    for name, values in columns.items():
        is_named = (str(v) in s for v, s in zip(values, stems.fillna(""), strict=True))
        is_source = _SOURCE.fullmatch(key(name)) or key(name).startswith("rep")
        is_telling = name in used or (all(is_named) and not is_source)
        if is_telling and _follows(stems, values + rows["group"]):
            return None
    # One stem for a whole group is only its name, unless it has a number that the group has not.
    is_parted = stems.groupby(rows["group"]).nunique().max() > 1
    is_numbered = all(
        re.fullmatch(r"[^\W\d_]+\d", str(stem)) and stem[-1] not in str(group)
        for stem, group in zip(stems, rows["group"], strict=True)
    )
    is_said = "tech" in rows["sample"][0].casefold()
    undeclared = stems.where(rows["specimen"].isna().groupby(stems).transform("any").eq(True))
    if (is_parted or is_numbered or is_said) and (shared := _sharing(rows, undeclared)):
        return f"The names {listed(shared, 4, '')} suggest gels of one specimen. {_REMEDY}"
    return None


def _follows(values: pd.Series, keys: pd.Series) -> bool:
    """Whether each key has one value."""
    return bool(values.groupby(keys).nunique().max() <= 1)


def _sharing(rows: pd.DataFrame, values: pd.Series, called: str = "sample") -> list[str]:
    """The first observations of one group that have one value, if any do."""
    units = rows.assign(value=values).dropna(subset="value").drop_duplicates(["group", "unit"])
    alike = units[units.duplicated(["group", "value"], keep=False)]
    if alike.empty:
        return []
    first = alike.iloc[0]
    return alike[called][
        (alike["group"] == first["group"]) & (alike["value"] == first["value"])
    ].tolist()


def _is_nested(rows: pd.DataFrame, values: pd.Series) -> bool:
    """Each group has several values of its own, and most of them come again, as sources would."""
    units = rows.assign(value=values).dropna(subset="value").drop_duplicates(["group", "unit"])
    has_several = units.groupby("group")["value"].nunique().min() > 1
    are_repeated = units["value"].duplicated(keep=False).mean() > 0.5
    return bool(has_several and are_repeated and _follows(units["group"], units["value"]))
