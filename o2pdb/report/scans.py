"""The methods' sentences on how the scans were read, masked and calibrated."""

from collections.abc import Iterator

from o2pdb.imaging.scan import LINEAR, OPTICAL_DENSITY
from o2pdb.pipeline.assumed import READINGS, WEDGE, mask_words, masked_values, scans
from o2pdb.store.database import Database
from o2pdb.text.words import counted

_WAYS = {
    OPTICAL_DENSITY: "converted to optical density, the logarithm of the light",
    LINEAR: "taken as proportional to the protein",
    WEDGE: "calibrated by a step wedge",
}


def responses(db: Database) -> Iterator[str]:
    for way, is_guessed, count in db.rows(
        f"select way, is_guessed, count(*) from {READINGS} group by all order by 3 desc, 1, 2"
    ):
        how = ", as judged from the images" if is_guessed else ""
        yield f"The grey levels of {scans(count)} were {_WAYS[way]}{how}."


def masks(db: Database) -> Iterator[str]:
    if words := mask_words(db):
        yield f"Parts of the scans were masked: {words}."
    hidden, total = masked_values(db)
    if hidden:
        yield f"The {hidden} of {total} values under a mask were treated as not measured."


def blots(db: Database) -> Iterator[str]:
    if names := db.value(
        "select string_agg(name, ', ' order by name) from placements join samples "
        "using (sample_id) where stage = 'build' and is_unlike"
    ):
        yield (
            f"Images unlike the others, as blots are ({names}), were aligned by their matched "
            "spots instead, and added their own spots to those of the fused image."
        )


def calibration(db: Database) -> Iterator[str]:
    strip = db.rows("select ph, is_assumed from strip_marks where why_unused is null order by ph")
    if strip:
        shape = "linear" if len(strip) == 2 else "tabulated"
        ends = ", taken to end where the spots do" if strip[0][1] else ""
        yield f"pI values were read from a {shape} pH {strip[0][0]:g}–{strip[-1][0]:g} strip{ends}."
    names = db.value(
        "select string_agg(distinct sample, ', ' order by sample) from ladder_bands "
        "where why_unused is null"
    )
    if names:
        yield f"Molecular weights were interpolated on a log scale from the markers of {names}."
    marked = ["pi"] * bool(strip) + ["mw_kda"] * bool(names)
    if fields := db.value(
        "select list(distinct field order by field) from stated_values "
        "where not is_theoretical and not list_contains(?::varchar[], quantity)",
        marked,
    ):
        yield f"Positions on the gel were those given with the spots: {', '.join(fields)}."
    if known := db.value("select count(*) from calibration_points"):
        verb = "refined" if strip or names else "gave"
        yield f"Known values of {counted(known, 'spot')} {verb} the calibration."
    for (has_front,) in db.rows(
        "select has_front from smile where exists (from calibration_places "
        "where mw_kda is not null)"
    ):
        signs = "the dye front and trains of spots" if has_front else "trains of spots"
        yield f"Lines of equal weight followed the reference gel's curvature, as {signs} showed it."
