"""Gathering what the report shows, and writing it as one file."""

import base64
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from o2pdb._version import VERSION
from o2pdb.analysis import explore
from o2pdb.analysis.compare import Request, compare, stored_request, usual_requests
from o2pdb.analysis.coverage import counting
from o2pdb.analysis.design.selection import Selection, require_rspots, select
from o2pdb.analysis.design.wording import normalization_words
from o2pdb.analysis.hits import are_hits, are_rejected, criterion, hits_first, with_verdicts
from o2pdb.errors import O2pdbError, collect_warnings, warn
from o2pdb.pipeline.assumed import mask_words
from o2pdb.plots import charts, gels, style
from o2pdb.plots.dispatch import selection_of
from o2pdb.plots.maps.coverage import by_threshold, coverage_map
from o2pdb.plots.maps.numbered import MapOptions, rspot_map
from o2pdb.plots.masks import masked_samples
from o2pdb.plots.scans import Scans
from o2pdb.report import methods
from o2pdb.report.templates import records, render
from o2pdb.store import normalization
from o2pdb.store.database import Database, utc_now
from o2pdb.study.session import opened
from o2pdb.workspace.files import replacing
from o2pdb.workspace.folder import Folder

_MOST_COMPARISONS = 6
_TABLE_ROWS = 25
_PICTURED = 8  # of the top Rspots
_PICTURED_ON_OFF = 2  # besides those
_GELS_PER_CONDITION = 8  # in a mosaic
_MASKS_PICTURED = 8
_NUMBERED = 100
_BESIDE = MapOptions(width=140)  # as wide as the other figures
_DEPARTURES = """
select coalesce(label, rspot_id::varchar) as spot, protein, pi, theoretical_pi, mw_kda,
    theoretical_mw_kda, departure
from theoretical_values left join rspot_labels using (rspot_id)
where departure is not null order by rspot_id, annotation_nbr
"""


def write_report(
    folder: Folder, out: Path, status: Callable[[], pd.DataFrame], comparison: str | None
) -> None:
    if out.suffix.lower() not in (".html", ".htm"):
        raise O2pdbError(f"{out}: the report's name must end in .html.")
    with collect_warnings() as warnings:
        samples = status()
        with opened(folder) as db, style.styled():
            require_rspots(db)
            requests = [stored_request(db, comparison)] if comparison else usual_requests(db)
            content = _content(db, Scans(db, folder), samples, requests)
    notes = list(dict.fromkeys(warnings))
    html = render("report.html", title=folder.root.resolve().name, notes=notes, **content)
    with replacing(out) as partial:
        partial.write_text(html, encoding="utf-8", newline="\n")
    for note in notes:
        warn(note)


def _content(
    db: Database, scans: Scans, status: pd.DataFrame, requests: list[Request]
) -> dict[str, Any]:
    if len(behind := status.loc[status["state"].isin(["missing", "stale"]), "sample"]):
        warn(f"{len(behind)} samples are not up to date ({behind.iloc[0]} ...). Use o2pdb run.")
    if len(requests) > _MOST_COMPARISONS:
        warn(f"Only the latest {_MOST_COMPARISONS} of {len(requests)} comparisons are shown.")
    sections = [_attempt(_comparison, db, scans, each) for each in requests[:_MOST_COMPARISONS]]
    comparisons = [each for each in sections if each]
    coverages = [
        _attempt(_coverage, db, scans, each)
        for each in counting.stored_requests(db)[:_MOST_COMPARISONS]
    ]
    everything = _attempt(select, db)
    pca = everything and _attempt(explore.pca, everything)
    quality = status.merge(db.frame("from sample_quality"), how="left", on="sample")
    plain_map = not comparisons and not coverages and gels.has_positions(db)
    return {
        "version": VERSION,
        "made": f"{utc_now():%Y-%m-%d %H:%M} UTC",
        "totals": records(db.frame("from totals"))[0],
        "studies": db.rows(
            "select distinct value from sample_attributes where name = 'study' order by 1 limit 3"
        ),
        "normalization": normalization_words(normalization.as_text(*normalization.chosen(db))),
        "samples": records(quality),
        "warned": _warned(status),
        "has_pairs": quality["n_pairs"].notna().any(),
        "assumptions": status.attrs["assumptions"],
        "has_masked": quality["n_masked"].any(),
        "masks": _masks(db, scans),
        "pca": pca and _picture(charts.pca(pca)),
        "spread": everything and _picture(charts.distributions(everything)),
        "map": plain_map and _picture(rspot_map(db, scans, None, _BESIDE)),
        "comparisons": comparisons,
        "coverages": list(filter(None, coverages)),
        "departures": records(db.frame(_DEPARTURES)),
        "methods": methods.pipeline_methods(db),
    }


def _warned(status: pd.DataFrame) -> list[tuple[str, list[str]]]:
    """Each warning once, with its samples. The rarest come first, or the others would bury them."""
    rows = status.assign(text=status["warnings"].astype("string").str.split("; ")).explode("text")
    samples = rows.groupby("text", sort=False)["sample"].agg(list)
    return sorted(samples.to_dict().items(), key=lambda each: len(each[1]))


def _masks(db: Database, scans: Scans) -> list[dict[str, Any]]:
    """The scans whose masks hide the most values."""
    rows = db.rows(
        "select sample_id, name, (select count(*) from quantities where is_masked "
        "and sample_id = samples.sample_id) from samples "
        "where name in (select sample from masked_regions) order by 3 desc, 1 limit ?",
        _MASKS_PICTURED,
    )
    return [
        {"sample": name, "count": count, "kinds": mask_words(db, name), "picture": _picture(figure)}
        for sample_id, name, count in rows
        if (figure := gels.masked_scan(scans, sample_id))
    ]


def _attempt(work: Callable[..., Any], *arguments: Any) -> Any:
    """A part that cannot be made is left out, and the report says why."""
    try:
        return work(*arguments)
    except O2pdbError as error:
        warn(f"A part of the report is left out. {error}")
        return None


def _comparison(db: Database, scans: Scans, request: Request) -> dict[str, Any]:
    result = with_verdicts(db, compare(db, request))
    selection, table = selection_of(db, result), hits_first(result)
    table = table.assign(name=charts.rspot_names(table), is_hit=are_hits(table, result.parameters))
    ranked, on_off = table.dropna(subset="log2_fold_change"), table.dropna(subset="only_in")
    untested = table[table["p_value"].isna()]
    kept, kept_on_off = (rows[~are_rejected(rows)] for rows in (ranked, on_off))
    pictured = pd.concat([kept.head(_PICTURED), kept_on_off.head(_PICTURED_ON_OFF)])
    drawn = None
    if gels.has_positions(db):
        with collect_warnings() as remarks:  # they go under the map
            drawn = rspot_map(db, scans, result, MapOptions(), _NUMBERED)
    return {
        "name": result.name,
        "used": result.parameters,
        "tested": table["p_value"].count(),
        "untested": Counter(note.partition(";")[0] for note in untested["note"]),
        "called": int(table["is_hit"].sum()),
        "criterion": criterion(result.parameters),
        "rejected": methods.count_rejected(result),
        "doubted": table["caution"][table["is_hit"]].count(),
        "on_off_count": len(on_off),
        "has_bounds": table["is_bound"].any(),
        "top": records(ranked.head(_TABLE_ROWS)),
        "on_off": records(on_off.head(_TABLE_ROWS)),
        "volcano": _picture(charts.volcano(result)),
        "map": drawn and _picture(drawn),
        "map_remarks": " ".join(remarks) if drawn else "",
        "numbered": records(drawn.spots) if drawn and drawn.spots is not None else [],
        "heatmap": len(kept) > 1 and _picture(charts.heatmap(result, selection)),
        "spots": _spots(db, scans, selection, pictured.drop_duplicates("rspot_id")),
        "is_abridged": max(map(len, selection.conditions.values())) > _GELS_PER_CONDITION,
        "methods": methods.comparison_methods(result),
    }


def _coverage(db: Database, scans: Scans, request: counting.Request) -> dict[str, Any]:
    found = counting.Coverage(db, request)
    is_placed = found.places["x"].notna().any()
    return {
        "name": found.name,
        "cautions": found.cautions(),
        "counts": records(found.by_quadrant()),
        "formulas": counting.FORMULAS,
        "map": is_placed and _picture(coverage_map(db, scans, found, None)),
        "thresholds": found.has_signals and _picture(by_threshold(found)),
        "methods": found.method(),
    }


def _spots(
    db: Database, scans: Scans, selection: Selection, rows: pd.DataFrame
) -> list[dict[str, Any]]:
    columns = np.concatenate([own[:_GELS_PER_CONDITION] for own in selection.conditions.values()])
    sample_ids = [each for each in selection.matrix.sample_ids[columns].tolist() if each in scans]
    tiles = scans.tiles(rows["rspot_id"].tolist(), sample_ids) if sample_ids else {}
    spots = records(rows)
    size = (min(1.5 + 0.6 * len(selection.conditions), 6), 2.2)
    for spot in spots:
        own = tiles.get(spot["rspot_id"])
        spot["mosaic"] = own and _picture(gels.mosaic(selection, own, ""))
        masked = masked_samples(db, spot["rspot_id"])
        spot["profile"] = _picture(charts.profile(selection, spot["rspot_id"], masked, "", size))
    return spots


def _picture(figure: Figure) -> str:
    """As SVG, so that the browser sets the text, in any alphabet."""
    return (
        "data:image/svg+xml;base64," + base64.b64encode(style.as_bytes(figure, "svg", 150)).decode()
    )
