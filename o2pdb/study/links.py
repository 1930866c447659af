"""Which samples are linked by lists of pairs, and which must still be aligned."""

from collections import Counter
from collections.abc import Iterable

from o2pdb.study.survey import Study
from o2pdb.workspace.sample import Sample

Link = tuple[int, int]  # the sample_id of an Rsample and of a sample


def reachable(start: int, links: Iterable[Link]) -> list[int]:
    """`start` and all that is linked to it, the nearest first."""
    neighbours: dict[int, list[int]] = {}
    for one, other in links:
        neighbours.setdefault(one, []).append(other)
        neighbours.setdefault(other, []).append(one)
    order, seen = [start], {start}
    for sample_id in order:
        new = sorted(set(neighbours.get(sample_id, ())) - seen)
        order += new
        seen.update(new)
    return order


def most_referred_to(sample_ids: Iterable[int], links: Iterable[Link]) -> int:
    """The one that is the Rsample of most links; of those, one that is seldom the other side."""
    sides = [Counter(side) for side in zip(*links, strict=True)] or [Counter(), Counter()]
    return min(sample_ids, key=lambda each: (-sides[0][each], sides[1][each], each))


def given_links(study: Study) -> list[Link]:
    """The links that need no computing: imported pairs, and an imported composite database."""
    links = list(study.imported_pairs)
    if study.rsample:
        links += [(study.rsample.id, each) for each in study.settled - {study.rsample.id}]
    return links


def leaders(study: Study) -> dict[int, int]:
    """For each sample with spots, the one through which it is tied to the Rsample.

    Of samples that are linked among themselves, only that one is aligned.
    """
    links = given_links(study)
    linked = {each for link in links for each in link}
    leader: dict[int, int] = {}
    if study.rsample:
        leader = dict.fromkeys(reachable(study.rsample.id, links), study.rsample.id)
    for sample in study.samples:
        if sample.id in leader or sample.id in study.settled:
            continue
        if sample.id in linked:
            group = reachable(sample.id, links)
            leader |= dict.fromkeys(group, most_referred_to(group, links))
        elif study.result("segment", sample.id):
            leader[sample.id] = sample.id
    return leader


def members(study: Study) -> list[Sample]:
    """The samples of the composite database: the Rsample, then each after one it is paired with."""
    if study.rsample is None or not study.result("segment", study.rsample.id):
        return []
    computed = [
        (study.rsample.id, sample_id)
        for (stage, sample_id), record in study.current.items()
        if stage == "pair" and record.output_hash and not record.is_imported
    ]
    by_id = {sample.id: sample for sample in study.samples}
    order = reachable(study.rsample.id, [*given_links(study), *computed])
    return [by_id[sample_id] for sample_id in order if sample_id in by_id]
