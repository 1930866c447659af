"""The edits of Rspots and pairs, as the `Corrections` that a build asks for."""

from collections.abc import Sequence

import numpy as np

from o2pdb.building.corrections import Decision
from o2pdb.building.members import Member, on_rsample
from o2pdb.building.parts import Parts
from o2pdb.editing.draft import Draft
from o2pdb.editing.kinds import pairs, rspots
from o2pdb.editing.log import Edit, read_edits, warn_not_applied
from o2pdb.editing.positions import place
from o2pdb.errors import warn
from o2pdb.matching.cloud import Cloud
from o2pdb.matching.pspots import NONE
from o2pdb.store.database import Database
from o2pdb.store.names import sample_name
from o2pdb.store.spots import read_spots

_SAMPLE_LEFT = "the sample that it was made on has left the analysis"


class Replay:
    def __init__(self, db: Database, paired_with: int | None = None) -> None:
        """Edits of pairs with the sample `paired_with` are passed over: the pairs hold them."""
        self.db = db
        self.of_rspots = read_edits(db, rspots.KINDS)
        self.of_pairs = [
            edit for edit in read_edits(db, pairs.KINDS) if edit.rsample_id != paired_with
        ]

    @property
    def is_empty(self) -> bool:
        return not self.of_rspots and not self.of_pairs

    def parts(self, members: Sequence[Member], points: np.ndarray) -> Parts:
        draft = Draft(points, members[0].size)
        for edit in self.of_rspots:
            given = [np.reshape(edit.parameters.get(name, []), (-1, 2)) for name in ("at", "into")]
            at, into = (on_rsample(each, edit.rsample_id, members) for each in given)
            if at is None or into is None:
                warn_not_applied(edit, _SAMPLE_LEFT)
            elif (named := draft.named_by(at)) is None:
                warn_not_applied(edit, "there is no Rspot there any more")
            else:
                rspots.KINDS[edit.kind].apply(edit, draft, named, into)
        return draft.finished()

    def follow_pairs(
        self, members: Sequence[Member], groups: Sequence[np.ndarray]
    ) -> list[Decision]:
        """Give an Rspot the spots that the user paired it with, whichever is the Rsample now."""
        rows = {member.sample_id: row for row, member in enumerate(members)}
        links: dict[tuple[int, int], list[Edit]] = {}
        for edit in self.of_pairs:
            if edit.rsample_id not in rows:
                warn_not_applied(edit, _SAMPLE_LEFT)
            elif edit.sample_id in rows:
                link = rows[edit.rsample_id], rows[edit.sample_id]
                links[link] = [*links.pop(link, []), edit]  # the last word comes last
        decisions = []
        for (base, row), own in links.items():
            r, s = (Cloud.of(read_spots(self.db, members[each].sample_id)) for each in (base, row))
            name = sample_name(self.db, members[row].sample_id)
            group = groups[row]
            # Against today's Rsample, the pair stage has told already.
            for (r_spot, s_spot), is_pair in pairs.decided_pairs(r, s, own, tell=base > 0).items():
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
