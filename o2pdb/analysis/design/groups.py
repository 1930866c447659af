"""Which samples an analysis takes, by name, and in which groups."""

from collections.abc import Mapping, Sequence

from o2pdb.analysis.design.question import Question
from o2pdb.analysis.design.sheet import CONDITION, Sheet, level_key
from o2pdb.errors import O2pdbError, warn
from o2pdb.store import names
from o2pdb.store.database import Database
from o2pdb.text.words import listed

Groups = dict[str, list[str]]

ALL = "all samples"
_MOST_STEPS = 12  # values of a trend that are shown as groups


def resolve_conditions(db: Database, given: Sequence[str]) -> list[str]:
    """Conditions by name, or those of a condition list that is named alone."""
    if len(given) == 1:
        query = "select count(*) from {} where lower(name) = lower(?)"
        is_list, is_condition = (
            db.value(query.format(table), names.tidy(given[0]))
            for table in ("condition_lists", "conditions")
        )
        if is_list and not is_condition:
            return names.listed_conditions(db, given[0])
    return _distinct(names.condition_names(db, given))


def condition_members(db: Database) -> Groups:
    """The samples of each condition, with the excluded ones, in the order of definition."""
    return dict(
        db.rows(
            "select conditions.name, list(samples.name order by sample_id) from "
            "(select distinct condition_id, sample_id from condition_samples) "
            "join conditions using (condition_id) join samples using (sample_id) "
            "where not is_removed group by condition_id, conditions.name order by condition_id"
        )
    )


def compared_groups(
    db: Database, sheet: Sheet, given: Sequence[str], question: Question, usable: Mapping[str, bool]
) -> Groups:
    """The groups that are named or asked for. `usable` has the samples that have Rspots."""
    subset = _subset(sheet, question, [name for name, is_in in usable.items() if is_in])
    standards = sheet.standards()
    if question.by:
        everyone = dict.fromkeys([*usable, *sheet.values[question.by]])
        groups = sheet.groups(question.by, (name for name in everyone if name not in standards))
        wanted = _distinct([_level(question.by, name, groups) for name in given])
        members = {
            name: groups[name] for name in wanted or groups if wanted or {*groups[name]} & {*subset}
        }
    elif given:
        defined = condition_members(db)
        members = {name: defined.get(name, []) for name in resolve_conditions(db, given)}
    else:
        members = {ALL: [name for name in subset if name not in standards]}
    _check_members(members, usable, set(subset))
    kept = set(subset)
    if question.by and not given:
        _warn_of_blanks(question.by, sheet.known(question.by), kept - standards)
    if question.trend:
        known = sheet.known(question.trend, is_naming=True)
        _warn_of_blanks(question.trend, known, kept & {s for own in members.values() for s in own})
        kept &= known.keys()
    return {name: [sample for sample in own if sample in kept] for name, own in members.items()}


def cells_of(sheet: Sheet, groups: Groups, question: Question) -> Groups:
    """The groups, parted by the values of an interaction's column and of a trend's."""
    samples = [name for own in groups.values() for name in own]
    cells = groups
    for column in filter(None, (question.interaction, question.trend)):
        sheet.texts(column, samples)
        levels = sheet.groups(column, samples)
        if column == question.trend and len(levels) > min(_MOST_STEPS, len(samples) / 2):
            continue
        word = "" if column == CONDITION else f"{column} "
        parts = (
            (f"{name}, ".removeprefix(f"{ALL}, ") + f"{word}{level}", own, set(members))
            for name, own in cells.items()
            for level, members in levels.items()
        )
        cells = {
            name: found for name, own, among in parts if (found := [s for s in own if s in among])
        }
    return cells


def _warn_of_blanks(column: str, known: Mapping[str, str], samples: set[str]) -> None:
    if lacking := sorted(samples - known.keys()):
        warn(f"{listed(lacking, 8, '')}: no '{column}' in the sample sheet, so left out.")


def _subset(sheet: Sheet, question: Question, samples: list[str]) -> list[str]:
    if not samples:
        raise O2pdbError("Every sample is excluded. Take some back with: o2pdb exclude --undo")
    for column, values in question.where.items():
        groups = sheet.groups(column, sheet.values[column])
        kept = {sample for value in values for sample in groups[_level(column, value, groups)]}
        if not (samples := [sample for sample in samples if sample in kept]):
            raise O2pdbError(
                f"No sample in use is left by --where {column}={values[0]}. Loosen it."
            )
    return samples


def _level(column: str, given: object, groups: Groups) -> str:
    spelled = {level_key(name): name for name in groups}
    text = names.tidy(given)
    return spelled.get(level_key(text)) or names.choose(f"sample whose {column} is", text, groups)


def _distinct(conditions: list[str]) -> list[str]:
    for name in conditions:
        if conditions.count(name) > 1:
            raise O2pdbError(f"The condition '{name}' is named twice. Name different ones.")
    return conditions


def _check_members(members: Groups, usable: Mapping[str, bool], subset: set[str]) -> None:
    for condition, own in members.items():
        if not any(map(usable.get, own)):
            raise O2pdbError(
                f"The condition '{condition}' has no sample to use: all are excluded or have no "
                "Rspots. See o2pdb status."
            )
        if subset.isdisjoint(own):
            raise O2pdbError(
                f"No sample of '{condition}' is left by --where, so it cannot be compared. Take "
                "other values, or other groups."
            )
        if lacking := [name for name in own if name not in usable]:
            warn(f"{condition} lacks {', '.join(lacking)}, which has no Rspots. See o2pdb status.")
