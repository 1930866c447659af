"""Giving an Rspot the spots that the user paired it with, whichever sample is the Rsample now."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from o2pdb.errors import warn
from o2pdb.matching.cloud import Cloud
from o2pdb.matching.pspots import NONE
from o2pdb.pipeline.composite import Member
from o2pdb.pipeline.edited_pairs import decided_pairs, place, warn_not_applied
from o2pdb.store.database import Database
from o2pdb.store.edits import Edit
from o2pdb.store.spots import read_spots


@dataclass(frozen=True)
class Decision:
    """That a spot of one member is, or is not, a part's."""

    base: int  # the member that was the Rsample then
    row: int  # the member
    part: int
    point: np.ndarray
    is_pair: bool
    words: str


def follow_pairs(
    db: Database, members: Sequence[Member], groups: Sequence[np.ndarray], edits: Sequence[Edit]
) -> list[Decision]:
    """Change `groups`, the part of each member's spots, in place."""
    rows = {member.sample_id: row for row, member in enumerate(members)}
    links: dict[tuple[int, int], list[Edit]] = {}
    for edit in edits:
        if edit.rsample_id not in rows:
            warn_not_applied(edit, "the sample that it was made on has left the analysis")
        elif edit.sample_id in rows:
            link = rows[edit.rsample_id], rows[edit.sample_id]
            links[link] = [*links.pop(link, []), edit]  # the last word comes last
    decisions = []
    for (base, row), own in links.items():
        r, s = (Cloud.of(read_spots(db, members[each].sample_id)) for each in (base, row))
        name = db.value("select name from samples where sample_id = ?", members[row].sample_id)
        group = groups[row]
        # Against today's Rsample, the pair stage has told already.
        for (r_spot, s_spot), is_pair in decided_pairs(r, s, own, tell=base > 0).items():
            part, point = groups[base][r_spot], s.points[s_spot]
            words = f"the edit of the pair at {place(point)} in {name}"
            if part == NONE:
                warn(f"{words} changes no quantity, as that spot is in no Rspot. Add one there")
                continue
            if is_pair or group[s_spot] == part:
                group[group == part] = NONE
            if is_pair:
                group[s_spot] = part
            decisions.append(Decision(base, row, part, point, is_pair, words))
    return decisions
