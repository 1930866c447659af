"""The methods' sentences on how the scans were read and masked."""

from collections.abc import Iterator

from o2pdb.imaging.scan import LINEAR, OPTICAL_DENSITY
from o2pdb.pipeline.assumed import READINGS, WEDGE, mask_words, masked_values, scans
from o2pdb.store.database import Database

_WAYS = {
    OPTICAL_DENSITY: "converted to optical density, the logarithm of the light",
    LINEAR: "taken as proportional to the protein",
    WEDGE: "calibrated by a step wedge",
}


def reading(db: Database) -> Iterator[str]:
    if mixed := db.value(
        "select count(*) from accessions where greatest(red_weight, green_weight, blue_weight) < 1"
    ):
        yield f"The colour channels of {scans(mixed)} were weighted by the spots' contrast in each."
    for way, is_guessed, count in db.rows(
        f"select way, is_guessed, count(*) from {READINGS} group by all order by 3 desc, 1, 2"
    ):
        how = ", as judged from the images" if is_guessed else ""
        yield f"The grey levels of {scans(count)} were {_WAYS[way]}{how}."
    if words := mask_words(db):
        yield f"Parts of the scans were masked: {words}."
    hidden, total = masked_values(db)
    if hidden:
        yield f"The {hidden} of {total} values mostly under a mask were taken as not measured."
