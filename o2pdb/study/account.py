"""What was done to the samples, in the sentences that the report and the standard exports share."""

from collections.abc import Callable, Iterator

from o2pdb.store.database import Database
from o2pdb.text.words import counted, joined

# By stage and method. One that is not listed here is named as it is recorded.
_WAYS = {
    ("segment", "curvature"): "from the curvature of the smoothed image",
    ("segment", "isotopes"): "as groups of co-eluting isotope traces in the MS1 spectra",
    ("landmark", "auto"): "automatically, by matching patterns of spots",
    ("landmark", "given"): "as given by the user",
    ("landmark", "elution"): "automatically, from features of one m/z and charge, in elution order",
    ("pair", "warp"): "through a thin-plate spline",
    ("pair", "cmpspots"): "by Open2Dprot's CmpSpots method",
    ("pair", "mass"): "by m/z, charge and aligned retention time",
    ("align", "common-mean"): "to their common mean, by a smooth warp of each",
    ("build", "pairs"): "from their pairs, or else by position",
    ("build", "consensus"): (
        "by detecting them on the fused image of the aligned gels, and adding those that only "
        "some gels showed"
    ),
    ("join", "pairs"): "by their pairs with the reference sample",
    ("quantify", "joint-fit"): "on each gel by a joint fit of the background and all spots",
}
_HAS_SHAPES = 2  # the version of joint-fit from which shapes come from the images
_SAMPLES = "select list(name order by name) from samples where sample_id in ({})"
_AXES = {"pi": "pI", "mw_kda": "molecular weight"}


def way_of(stage: str, method: str) -> str:
    """To follow the stage's verb. Empty for another package's method."""
    return _WAYS.get((stage, method), "")


def particulars(db: Database, stage: str) -> list[str]:
    """What else a stage of ours did in this project."""
    return list(_PARTICULARS[stage](db)) if stage in _PARTICULARS else []


def has_ratios(db: Database) -> bool:
    """Whether the quantities are ratios to an internal standard: of scans, or of a table."""
    return db.value(
        "select exists (from steps where error is null and ("
        """(stage = 'quantify' and parameters like '%"ratio_to_standard": true%') """
        """or (stage = 'build' and parameters like '%"standards": [%')))"""
    )


def unlike_samples(db: Database) -> list[str]:
    """Those that were aligned as blots."""
    return _names(db, "select sample_id from placements where stage = 'build' and is_unlike")


def failures(db: Database) -> list[tuple[str, str, str]]:
    """The name, stage and error of each sample that had to be left out."""
    return db.rows(
        "select name, stage, error from steps join samples using (sample_id) "
        "where error is not null and stage <> 'picture' order by sample_id"
    )


def exclusions(db: Database) -> list[tuple[str, str | None]]:
    """The name of each excluded sample, and the user's reason."""
    return db.rows(
        "select name, reason from excluded_samples join samples using (sample_id) "
        "where not is_removed order by sample_id"
    )


def calibration(db: Database) -> Iterator[str]:
    """Where the pI values and weights come from, as the macro `calibration_at` decides it."""
    strip = db.rows("select ph, is_assumed from strip_marks where why_unused is null order by ph")
    if strip:
        shape = "linear" if len(strip) == 2 else "tabulated"
        ends = ", taken to end where the spots do" if strip[0][1] else ""
        yield f"pI values were read from a {shape} pH {strip[0][0]:g}–{strip[-1][0]:g} strip{ends}."
    ladders = db.value(
        "select list(distinct sample order by sample) from ladder_bands where why_unused is null"
    )
    if ladders:
        yield (
            "Molecular weights were interpolated on a log scale between the markers of "
            f"{joined(ladders)}, and extrapolated beyond them."
        )
    for axis, is_marked in zip(_AXES, (strip, ladders), strict=True):
        yield from _of_spots(db, axis, bool(is_marked))
    if ladders or _known(db, "mw_kda") > 1:
        yield _curvature(db)


def _curvature(db: Database) -> str:
    if (has_front := db.value("select bool_or(has_front) from smile")) is None:
        return "The gel's curvature was not allowed for."
    signs = "its dye front and any trains of spots" if has_front else "its trains of spots"
    return f"Lines of equal weight followed the reference gel's curvature, as {signs} showed it."


def _of_spots(db: Database, axis: str, is_marked: bool) -> Iterator[str]:
    fields = not is_marked and db.value(
        "select list(distinct field order by field) from stated_values "
        "where not is_theoretical and value is not null and quantity = ?",
        axis,
    )
    if fields:
        yield f"A spot's {_AXES[axis]} was the one given with it ({', '.join(fields)}), if any."
    if known := _known(db, axis):
        spots = f"The known {_AXES[axis]} of {counted(known, 'spot')}"
        if is_marked or (fields and known == 1):
            yield f"{spots} refined the calibration."
        elif known > 1:  # one alone gives no scale
            yield f"{spots} gave that of the others, by interpolation."


def _known(db: Database, axis: str) -> int:
    return db.value(
        f"select count({axis}) from calibration_places where not is_band and not is_strip "
        "and x + y is not null"
    )


def _names(db: Database, ids: str) -> list[str]:
    return db.value(_SAMPLES.format(ids)) or []


def _given_landmarks(db: Database) -> int:
    """Beside automatic ones. Other channels of a gel repeat those that were given on one."""
    return db.value(
        "select count(distinct (r_x, r_y, s_x, s_y)) from landmarks, csd_state "
        "where is_given and landmarks.rsample_id = csd_state.rsample_id and sample_id in "
        "(select sample_id from steps where stage = 'landmark' and method = 'auto')"
    )


def _landmarks(db: Database) -> Iterator[str]:
    if given := _given_landmarks(db):
        yield f"The user gave {counted(given, 'landmark')}, which prevailed."


def _pairs(db: Database) -> Iterator[str]:
    if db.value("select count(*) from steps where stage = 'align'"):
        yield "What was measured on the scans rests on their alignment, and not on these pairs."


def _alignment(db: Database) -> Iterator[str]:
    placed = "select sample_id from placements where stage = 'build'"
    if torn := _names(db, f"{placed} and tears <> '[]'"):
        yield f"The two sides of each tear ({', '.join(torn)}) were first put together again."
    if unlike := unlike_samples(db):
        yield (
            f"Images unlike the others, as blots are ({', '.join(unlike)}), were aligned by their "
            "matched spots instead. They were left out of the fused image, and their own spots "
            "were added to those found there."
        )
    if db.value(f"select count(*) from landmarks where is_given and sample_id in ({placed})"):
        yield "Each warp was bent to meet any given landmark that it missed."
    if doubtful := db.value("select count(*) from quantities where is_doubtful"):
        yield f"The alignment was in doubt at {counted(doubtful, 'value')}, which were kept."


def _own_spots(db: Database) -> Iterator[str]:
    if db.value("select method from steps where stage = 'build'") == "pairs":
        is_scanned = db.value("select exists (from steps where method = 'curvature')")
        what = "the integrated density, less the background," if is_scanned else "that"
        yield f"A quantity was {what} of the sample's own spot, and missing where it had none."


def _measurement(db: Database) -> Iterator[str]:
    # A project of an earlier release keeps its numbers until it is run again.
    if db.value("select min(method_version) from steps where stage = 'quantify'") < _HAS_SHAPES:
        return
    yield (
        "The spots had the shapes that they have in the fused image. A volume was never taken as "
        "less than its standard error, and a spot counted as present where its volume was over "
        "3.5 times its likely error."
    )
    if saturated := db.value("select count(*) from quantities where saturated_share > 0.02"):
        yield (
            f"At {counted(saturated, 'value')}, over 2% of the spot was saturated or hollow. These "
            "were kept, with flat tops extrapolated from their slopes."
        )
    bare = "select sample_id from rspot_members group by sample_id having count(warp_x) = 0"
    if names := _names(db, bare):
        yield f"Samples without a scan ({', '.join(names)}) had the quantities of their own spots."


_PARTICULARS: dict[str, Callable[[Database], Iterator[str]]] = {
    "landmark": _landmarks,
    "pair": _pairs,
    "align": _alignment,
    "build": _own_spots,
    "quantify": _measurement,
}
