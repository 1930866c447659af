"""Saying what a project holds that a reader would look for in an export, and will not find."""

from collections.abc import Mapping
from dataclasses import dataclass

from o2pdb.errors import warn
from o2pdb.store.database import Database


@dataclass(frozen=True)
class _Thing:
    """`query` gives a row for each that the project has. `words` may show their count or names."""

    words: str
    view: str  # that has it
    query: str


_ANALYSES = _Thing("stored analyses ({names})", "analysis_results", "select name from analyses")
_NOT_COMPARISONS = _Thing(
    "stored analyses other than comparisons ({names})",
    "analysis_results",
    "select analysis from stored_analyses where kind <> 'compare' and is_current",
)
_OUTDATED = _Thing(
    "the analyses that must be done again ({names})",
    "analysis_results",
    "select '''' || analysis || ''' is out of date' from stored_analyses where not is_current",
)
_CHARGES = _Thing(
    "the ions' charges",
    "sample_spots",
    "select distinct true from spots semi join chosen using (sample_id) where charge is not null",
)
_MARKS = _Thing(
    "the flags and marks of {count} array features",
    "array_spots",
    "select true from array_features semi join chosen using (sample_id) "
    "where mark is not null or flag < 0",
)
_EXCLUSIONS = _Thing(
    "which samples are excluded ({names})",
    "sample_quality",
    "select name from chosen semi join excluded_samples using (sample_id)",
)
_MASKS = _Thing(
    "the masks of {names}",
    "masked_regions",
    "select name from chosen semi join masks using (sample_id)",
)
_EDITS = _Thing("the log of edits", "edit_history", "select true from edits")
_SPECTRA = _Thing(
    "the spectra", "peaks", "select true from ms_runs semi join chosen using (sample_id)"
)
_OTHER_SPECTRA = _Thing(
    "{count} spectra that have no m/z values",
    "spectrum_arrays",
    "select true from spectra semi join chosen using (sample_id) "
    "anti join (from spectrum_arrays where name = 'mz') using (sample_id, spectrum_nbr) "
    "where n_peaks > 0",
)
_ATTRIBUTES = _Thing(
    "further columns of the sample sheet ({names})",
    "sample_attributes",
    "select distinct name from sample_attributes where lower(name) <> 'condition'",
)
_FURTHER_FIELDS = _Thing(
    "further fields of annotations ({names})",
    "rspot_annotations",
    "select distinct name from rspot_annotations where name not in ('protein', 'uniprot_id')",
)
_LISTS = _Thing("Rspot lists ({names})", "listed_rspots", "select name from rspot_lists")
_UNATTACHED = _Thing(
    "the searches' proteins that are no annotations",
    "identifications",
    "select true from identifications where rspot_id is null or not is_accepted",
)
_CROSSLINKS = _Thing("cross-link searches ({names})", "crosslinks", "select name from xl_searches")
_SEARCHED_SPOT = _Thing(
    "which Rspot or sample was searched",
    "crosslinks",
    "select true from searches where coalesce(rspot_id, sample_id) is not null",
)
_MAPS = _Thing(
    "the links to reference maps ({names})",
    "reference_rspots",
    "select distinct reference from reference_rspots",
)

_OF_VALUES = (_CHARGES, _MARKS)  # without which a value may be misread
_BESIDE_MATRIX = (_CHARGES, _MARKS, _FURTHER_FIELDS, _LISTS, _CROSSLINKS)
_BESIDE_CSD = (
    *(_ANALYSES, _CHARGES, _MARKS, _SPECTRA, _MASKS, _EDITS),
    *(_UNATTACHED, _CROSSLINKS, _MAPS),
)
# Each format has a line, if only to say that it leaves out nothing which belongs in it.
BY_FORMAT: dict[str, tuple[_Thing, ...]] = {
    "csv": _OF_VALUES,
    "parquet": _OF_VALUES,
    "xlsx": (_OUTDATED, _NOT_COMPARISONS, _ATTRIBUTES, *_BESIDE_MATRIX),
    "anndata": (_ANALYSES, *_BESIDE_MATRIX),
    "picklist": (),  # which names the Rspots that it cannot place
    "gelml": (_EXCLUSIONS, _MASKS),
    "miape-ge": (),
    "miape-gi": (_OUTDATED,),
    "omicsdi": (),  # which names the ids that are no accessions
    "mzdata": (_OTHER_SPECTRA,),
    "proxl": (_SEARCHED_SPOT,),
    "accession": (_EXCLUSIONS,),
    "ssf": (_CHARGES, _MARKS, _MASKS),
    "landmark": (),
    "spf": (_CHARGES, _MARKS),
    "csd": _BESIDE_CSD,
    "open2dprot": _BESIDE_CSD,
    "open2dprot-txt": _BESIDE_CSD,
}
# A view that was asked for is written whole, but those of values lack what qualifies them.
_BY_VIEW = {
    "expression": _OF_VALUES,
    "expression_matrix": (*_OF_VALUES, _EXCLUSIONS),
    "sample_spots": (_MARKS, _EXCLUSIONS),
}
# What the options narrow an export to. A --sample that is a condition narrows nothing.
_SCOPE = """
with named as (from samples where lower(name) = lower($1)),
chosen as (
    from samples where not is_removed
        and (sample_id in (select sample_id from named) or not exists (from named))
),
searches as (from xl_searches where coalesce(lower(name) = lower($2), true))
"""
_MOST_NAMES = 4


def warn_of_omissions(db: Database, format: str, options: Mapping[str, object]) -> None:
    things = BY_FORMAT[format]
    if view := options.get("view"):
        things = _BY_VIEW.get(str(view).strip().lower(), ())
    found = []
    for thing in things:
        query = f"{_SCOPE} select count(*), list(own::varchar order by own)[:{_MOST_NAMES}] "
        query += f"from ({thing.query}) as things(own)"
        ((count, first),) = db.rows(query, options.get("sample"), options.get("search"))
        if count:
            names = ", ".join(first) + ", ..." * (count > _MOST_NAMES)
            found.append((thing.words.format(count=count, names=names), thing.view))
    if found:
        views = ", ".join(dict.fromkeys(view for _, view in found))
        warn(
            f"This export leaves out: {'; '.join(words for words, _ in found)}. The project keeps "
            f"all that, and the format csv writes it with --view: {views}."
        )
