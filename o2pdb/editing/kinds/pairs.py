"""Edits of which spot of a sample is which of the Rsample."""

from collections.abc import Sequence

from o2pdb.editing.kind import Replayed
from o2pdb.editing.log import Edit, read_edits, warn_not_applied
from o2pdb.editing.positions import Point, cloud_of, latch, link_of, numbers, place
from o2pdb.errors import O2pdbError
from o2pdb.matching.cloud import Cloud
from o2pdb.store.database import Database
from o2pdb.workspace.folder import Folder

Spots = tuple[int, int]  # the indices of a spot of the Rsample and of one of the sample
Decided = dict[Spots, bool]  # whether they belong together


class _OfPairs(Replayed):
    stage = "pair"
    corrects = "pairs of spots"

    def apply(self, spots: Spots, decided: Decided) -> None:
        raise NotImplementedError


class Pair(_OfPairs):
    name = "pair"

    def make(self, db: Database, folder: Folder, sample: str, r: object, s: object) -> Edit:
        link = link_of(db, folder, sample)
        ends = _spots(db, link, r, s)
        words = f"Paired the spot at {place(ends['r'])} with {place(ends['s'])} in {sample}"
        return Edit(words, ends, link[1], link[0])

    def apply(self, spots: Spots, decided: Decided) -> None:
        for rival in decided:
            if rival[0] == spots[0] or rival[1] == spots[1]:
                decided[rival] = False
        decided[spots] = True


class Unpair(_OfPairs):
    name = "unpair"

    def make(self, db: Database, folder: Folder, sample: str, r: object, s: object) -> Edit:
        link = link_of(db, folder, sample)
        ends = _spots(db, link, r, s)
        is_paired = db.value(
            "select count(*) from spot_pairs join samples on name = sample "
            "where sample_id = ? and [r_x, r_y, s_x, s_y] = ?",
            link[1],
            [*ends["r"], *ends["s"]],
        )
        if not is_paired and not any(each.parameters == ends for each in read_edits(db, KINDS)):
            raise O2pdbError(f"The spots at {place(ends['r'])} and {place(ends['s'])} are no pair.")
        words = f"Broke the pair of {place(ends['r'])} with {place(ends['s'])} in {sample}"
        return Edit(words, ends, link[1], link[0])

    def apply(self, spots: Spots, decided: Decided) -> None:
        decided[spots] = False


KINDS = {kind.name: kind for kind in (Pair(), Unpair())}


def decided_pairs(r: Cloud, s: Cloud, edits: Sequence[Edit], tell: bool = False) -> Decided:
    """What the user has decided of the spots as they are now. `tell` warns of those not found."""
    decided: Decided = {}
    for edit in edits:
        one, other = latch(r, edit.parameters["r"]), latch(s, edit.parameters["s"])
        if one is not None and other is not None:
            KINDS[edit.kind].apply((one, other), decided)
        elif tell:
            warn_not_applied(edit, "no spot is found there any more")
    return decided


def _spots(db: Database, link: tuple[int, int], r: object, s: object) -> dict[str, Point]:
    ends = {}
    for side, sample_id, given in zip("rs", link, (r, s), strict=True):
        cloud, point = cloud_of(db, sample_id), numbers(given, 2, side)
        if (spot := latch(cloud, point)) is None:
            where = "The Rsample" if side == "r" else "The sample"
            raise O2pdbError(f"{where} has no spot at {place(point)}. Give a spot's centre.")
        ends[side] = cloud.points[spot].tolist()
    return ends
