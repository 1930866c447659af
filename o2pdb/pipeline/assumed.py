"""How the scans were read and what was masked, in words for all of them together."""

from o2pdb.imaging.scan import LINEAR, OPTICAL_DENSITY
from o2pdb.store.database import Database
from o2pdb.text.words import counted

# By their kind in `mask_parts`.
COVERS = {
    "outside": "outside the gel",
    "front": "dye front or strip end",
    "marker": "marker lane",
    "label": "label",
    "dirt": "dirt",
    "tear": "tear",
    "user": "marked by hand",
    "hollow": "hollow spot",
}
WEDGE = "wedge"
# scan_readings, in which a scan that was calibrated is linear.
READINGS = f"""(
    select sample, reason, is_guessed,
        if(sample_id in (select sample_id from wedge_steps), '{WEDGE}', response) as way
    from scan_readings join samples on name = sample
)"""
_WAYS = {OPTICAL_DENSITY: "as optical density", LINEAR: "as linear", WEDGE: "by a step wedge"}
_MOST_NAMED = 3


def assumptions(db: Database) -> list[str]:
    """A line on the response and one on the masks, if there are scans."""
    if not (lines := _readings(db)):
        return []
    if masks := mask_words(db):
        hidden, total = masked_values(db)
        values = f" {hidden} of {total} values lie there, and are not measured." if hidden else ""
        lines.append(
            f"Masked: {masks}.{values} It is green in the pictures. Correct it in o2pdb view, or "
            "set masking to none."
        )
    elif db.value("select count(*) from segmentations"):
        lines.append("Nothing is masked.")
    return lines


def mask_words(db: Database, sample: str | None = None) -> str:
    """What was left out, and of how many scans. Empty if nothing was."""
    rows = db.rows(
        "select kind, count(distinct sample) from masked_regions "
        "where coalesce(sample = ?, true) group by kind order by 2 desc, 1",
        sample,
    )
    return ", ".join(
        COVERS[kind] if sample else f"{COVERS[kind]} ({scans(count)})" for kind, count in rows
    )


def masked_values(db: Database) -> tuple[int, int]:
    """How many values lie under a mask, and how many there are."""
    ((hidden, total),) = db.rows(
        "select count(*) filter (is_masked), (select count(*) from rspot_members) from quantities"
    )
    return hidden, total


def scans(count: int) -> str:
    return counted(count, "scan")


def _readings(db: Database) -> list[str]:
    rows = db.rows(
        f"select way, reason, is_guessed, list(sample order by sample) from {READINGS} "
        "group by way, reason, is_guessed order by count(*) desc, way, reason"
    )
    groups: dict[str, list[str]] = {}
    for way, reason, is_guessed, names in rows:
        is_named = len(rows) > 1 and len(names) <= _MOST_NAMED
        which = ", ".join(names) if is_named else scans(len(names))
        why = "" if way == WEDGE else f" ({'a guess: ' * is_guessed}{reason})"
        groups.setdefault(way, []).append(which + why)
    sentences = [f"Read {_WAYS[way]}: {'; '.join(own)}." for way, own in groups.items()]
    if groups.keys() - {WEDGE}:
        sentences.append(
            f"To override that, set scan_response to {LINEAR} or {OPTICAL_DENSITY} in samples.csv "
            "or under [accession] in o2pdb.toml."
        )
    return [" ".join(sentences)] if sentences else []
