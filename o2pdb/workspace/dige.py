"""DIGE: which samples are channels of one gel, and which of them is its internal standard."""

from collections.abc import Sequence
from dataclasses import dataclass

from o2pdb.errors import O2pdbError
from o2pdb.text.cells import key
from o2pdb.workspace.sample import Sample

_YES, _NO = {"yes", "y", "true", "1", "x"}, {"no", "n", "false", "0", ""}


@dataclass(frozen=True)
class Gel:
    """The channels that share one geometry, by sample_id."""

    channels: tuple[int, ...]  # the first is the one that is aligned
    has_standard: bool = False  # the first is the internal standard


def gels_of(samples: Sequence[Sample]) -> dict[int, Gel]:
    """For each sample_id, its gel. A sample that is no channel is a gel by itself."""
    groups: dict[str, list[Sample]] = {}
    gels = {sample.id: Gel((sample.id,)) for sample in samples}
    for sample in samples:
        # "gel" alone may mean anything, such as a batch.
        if "gel" in sample.attributes and sample.attributes.keys() & {"dye", "page"}:
            groups.setdefault(sample.attributes["gel"], []).append(sample)
    if all(sample.kind == "table" for sample in samples) and not has_standards(samples):
        return gels
    for name, channels in groups.items():
        dyes = [key(each.attributes["dye"]) for each in channels if "dye" in each.attributes]
        if len(set(dyes)) < len(dyes):
            raise O2pdbError(
                f"Two channels of the gel '{name}' have the same dye. Correct the columns 'gel' "
                "and 'dye' in samples.csv."
            )
        standards = [each for each in channels if _is_standard(each, channels)]
        if len(standards) > 1:
            raise O2pdbError(
                f"The gel '{name}' has two internal standards, '{standards[0].name}' and "
                f"'{standards[1].name}'. Mark one in the column 'standard' of samples.csv."
            )
        ordered = standards + [each for each in channels if each not in standards]
        gel = Gel(tuple(each.id for each in ordered), bool(standards))
        gels |= dict.fromkeys(gel.channels, gel)
    _check_all_alike(samples, gels)
    return gels


def has_standards(samples: Sequence[Sample]) -> bool:
    """Whether any sample is itself a standard. A table of ratios may name one that it lacks."""
    return any(
        is_own_standard(own.get("standard", ""), each.name, own.get("dye", ""))
        for each in samples
        if "gel" in (own := each.attributes)
    )


def is_own_standard(mark: str, name: str, dye: str) -> bool:
    """Whether a sample's cell in the column `standard` says that it is one."""
    return bool(key(mark)) and key(mark) in (*_YES, key(name), key(dye))


def _is_standard(sample: Sample, channels: Sequence[Sample]) -> bool:
    """The column may say yes or no, or name the standard's dye or sample."""
    text = sample.attributes.get("standard", "")
    named = [
        c for c in channels if text and key(text) in map(key, (c.name, c.attributes.get("dye", "")))
    ]
    if named:
        return sample in named
    if key(text) not in _YES | _NO:
        raise O2pdbError(
            f"The standard of '{sample.name}' is given as '{text}', which is no channel of its "
            "gel. In samples.csv write yes for the standard, or its dye."
        )
    return key(text) in _YES


def _check_all_alike(samples: Sequence[Sample], gels: dict[int, Gel]) -> None:
    """Ratios and volumes in one table could not be compared."""
    without = [sample for sample in samples if not gels[sample.id].has_standard]
    marked = [sample for sample in without if key(sample.attributes.get("standard", "")) in _YES]
    if marked:
        raise O2pdbError(
            f"'{marked[0].name}' is marked as a standard but is no channel of a gel. Fill in the "
            "columns 'gel' and 'dye' in samples.csv."
        )
    if without and len(without) < len(samples):
        raise O2pdbError(
            f"'{without[0].name}' is on no gel with an internal standard, but other samples are. "
            "Give its gel, dye and standard in samples.csv, or analyse it in a project of its own."
        )
