"""The methods paragraph, from the record of what was run."""

import json
from collections import Counter
from collections.abc import Iterator
from typing import Any

from o2pdb.analysis import filters
from o2pdb.analysis.differences import NOWHERE
from o2pdb.analysis.hits import are_hits, are_rejected, criterion
from o2pdb.editing.catalogue import KINDS
from o2pdb.editing.kinds import masks
from o2pdb.editing.log import read_edits
from o2pdb.report import scans
from o2pdb.store.database import Database
from o2pdb.store.names import rsample_name
from o2pdb.store.results import Result
from o2pdb.study import account
from o2pdb.text.words import joined

# A stage that is not listed here is named as it is recorded.
_STAGES = {
    "accession": "Images were converted to density",
    "segment": "Spots were detected",
    "landmark": "Landmarks were set",
    "pair": "Spots were paired with the reference sample",
    "align": "The images were aligned",
    "build": "Spots were gathered across samples",
    "join": "Further samples were joined to the imported spots",
    "quantify": "Spots were measured",
}
_IMPORTED = {
    "accession": "Descriptions of the samples",
    "segment": "Spot lists",
    "landmark": "Landmarks",
    "pair": "Pairs of spots",
    "build": "Matched spots and their quantities",
}
_PEAK_LISTS = ("peaks", "mzML", "mzXML", "mzData", "AnIML")  # reading one is no method
_ROUTINE = ("picture", "normalize")  # not part of the result; told with each analysis


def pipeline_methods(db: Database) -> str:
    rows = db.rows(
        """
        select stage, provenance.method, provenance.method_version, provenance.parameters,
            is_imported, count(sample)
        from provenance
        left join samples on samples.name = provenance.sample
        join (select stage, sample_id as step_sample, is_imported from steps) using (stage)
        where error is null and step_sample = coalesce(samples.sample_id, 0)
        group by all
        order by min(finished_at)
        """
    )
    # Imported landmarks and pairs have no step.
    rows += db.rows(
        "select if(format = 'spf', 'pair', format), format, 1, '{}', true, "
        "count(distinct sample_id) from imports where rsample_id > 0 group by format order by 1"
    )
    stages: dict[tuple[str, bool], list[tuple[Any, ...]]] = {}
    order = {stage: index for index, stage in enumerate(_STAGES)}
    for stage, *rest, is_imported, count in sorted(rows, key=lambda r: order.get(r[0], len(order))):
        if stage not in _ROUTINE and not (stage == "accession" and rest[0] in _PEAK_LISTS):
            stages.setdefault((stage, is_imported), []).append((*rest, count))
    versions = db.value("select list_sort(list(distinct software_version)) from provenance") or []
    samples, rspots = db.rows(
        "select count(distinct sample_id), count(distinct rspot_id) from rspot_members"
    )[0]
    sentences = [f"Data were processed with o2pdb {' and '.join(versions)}".strip() + "."]
    for (stage, is_imported), variants in stages.items():
        sentences.append(_stage_sentence(stage, is_imported, variants))
        if not is_imported:
            sentences += (
                scans.reading(db) if stage == "accession" else account.particulars(db, stage)
            )
    if account.has_ratios(db):
        sentences.append("Each quantity was taken as a ratio to its gel's internal standard.")
    rsample = rsample_name(db)
    sentences += [f"The reference sample was {rsample}."] * bool(rsample)
    sentences.append(f"This gave {rspots} spots across {samples} samples.")
    if db.value("select count(*) from array_features"):
        marked = db.value("select count(mark) from array_features")
        sentences.append(
            "A feature's quantity was its median intensity less the background, and "
            f"{marked} values of flagged, empty or control features were left out."
        )
        if db.value("select count(*) from array_features where flag = -50 and mark is null"):
            sentences.append(
                "Features that were not found were kept, with a quantity of at least 1."
            )
    if program := db.value(
        "select method from steps where stage = 'build' "
        "and method in ('SameSpots', 'Delta2D', 'PDQuest', 'Melanie', 'MaxQuant', 'Progenesis')"
    ):
        sentences.append(
            f"The quantities were those of {program}, as normalised there if it gave them so."
        )
    return " ".join([*sentences, *account.calibration(db), *_left_out(db), *_corrections(db)])


def comparison_methods(result: Result) -> str:
    used, table = result.parameters, result.table
    sentences = [used["design"], *filter(None, [used.get("variation")])]
    if used["filters"].keys() - {"codes"}:
        sentences.append(
            f"Filters ({filters.as_text(used['filters'])}) removed {used['rspots_filtered_out']} "
            f"spots and left {used['rspots']}."
        )
    if codes := used["filters"].get("codes"):
        sentences.append(f"Only values with the pairing code {' or '.join(codes)} were used.")
    if used.get("by_protein"):
        sentences.append("A protein's replicate features counted as one spot, by their median.")
    if used.get("dye") == "confounded":
        sentences.append("Dye was confounded with condition, and could not be allowed for.")
    elif used.get("dye") == "not allowed for":
        sentences.append("The dye was not allowed for.")
    sentences += _absences(result)
    if tested := table["p_value"].count():
        sentences.append(
            f"P-values of {tested} spots were adjusted by the method of Benjamini and Hochberg, "
            f"and {criterion(used)} was taken as significant."
        )
    else:
        sentences.append("No spot could be tested, so only fold changes are given.")
        if not used["is_replicated"] and (least := criterion(used)):
            sentences.append(f"A spot with {least} was taken as changed.")
    if rejected := count_rejected(result):
        verb = "was" if rejected == 1 else "were"
        sentences.append(f"Of such spots, {rejected} {verb} then rejected on inspection.")
    return " ".join(sentences)


def _absences(result: Result) -> Iterator[str]:
    """What became of the spots that some samples lack."""
    used, table = result.parameters, result.table
    by_values = used["test"] != "presence"
    if by_values and table["p_value"].count():
        yield "Zero and missing values were left out of that test."
    if nowhere := int((table["note"] == NOWHERE).sum()):
        yield f"Spots that were present in none of these samples ({nowhere}) were not tested."
    if "detection_limit" in used:
        yield (
            "For a spot with no value in a whole condition, the fold change was taken against the "
            f"detection limit ({used['detection_limit']:.3g}, or half the spot's least value if "
            "that was less)."
        )
    if by_values and table["test"].isin(["presence", "detection-limit"]).any():
        yield (
            "Such a spot got the lower p-value of Fisher's exact test of presence and, where gaps "
            "in the data were too rare to explain the absence, of a test against that limit."
        )
    if table["is_bound"].any():
        yield "Where a condition lacked a spot, the size of the fold change is a lower bound."


def count_rejected(result: Result) -> int:
    """Those that would else be hits."""
    rejected = result.table[are_rejected(result.table)].drop(columns="verdict")
    return int(are_hits(rejected, result.parameters).sum())


def _stage_sentence(stage: str, is_imported: bool, variants: list[tuple[Any, ...]]) -> str:
    total = sum(count for *_, count in variants)
    if is_imported:
        files = sorted({json.loads(each[2]).get("file") or "" for each in variants} - {""})
        source = f" from {files[0]}" if len(files) == 1 else ""
        what = _IMPORTED.get(stage, f"Results of the stage {stage}")
        return f"{what} were imported{source}{f' for {total} samples' if total > 1 else ''}."
    ways: dict[tuple[str, int], list[tuple[str, int]]] = {}
    for method, version, parameters, count in variants:
        ways.setdefault((method, version), []).append((_settings(parameters), count))
    parts = []
    for (method, version), own in ways.items():
        settings = own[0][0] if len(own) == 1 else "settings by sample"
        details = "; ".join(filter(None, [f"method {method}, version {version}", settings]))
        share = f"in {sum(count for _, count in own)} samples" if len(ways) > 1 else ""
        parts.append(" ".join(filter(None, [account.way_of(stage, method), share, f"({details})"])))
    return f"{_STAGES.get(stage, f'The stage {stage} was run')} {' and '.join(parts)}."


def _settings(parameters: str) -> str:
    """Those that were set. The others were estimated from the data."""
    given = json.loads(parameters).items()
    return ", ".join(
        f"{name} = {value}"
        for name, value in given
        if value not in (None, [], "auto") and name != "ratio_to_standard"
    )


def _left_out(db: Database) -> Iterator[str]:
    for name, reason in account.exclusions(db):
        why = f" ({reason})" if reason else ""
        yield f"The sample {name} was excluded{why} from normalisation and statistics."
    for name, stage, _ in account.failures(db):
        yield f"The sample {name} failed at the stage {stage}, and was left out."


def _corrections(db: Database) -> Iterator[str]:
    """Those that bear on the numbers. An annotation or a list is none."""
    edits = [*read_edits(db, KINDS.keys() - masks.KINDS.keys()), *masks.drawn_edits(db)]
    made = Counter(KINDS[edit.kind].corrects for edit in edits)
    counts = {kind.corrects: made[kind.corrects] for kind in KINDS.values() if kind.corrects}
    if parts := [f"{what} ({count})" for what, count in counts.items() if count]:
        yield f"Manual corrections were made to {joined(parts)}."
        if not db.value("select is_current from csd_state"):
            yield "The results have not been brought up to date, and may lack the latest of them."
