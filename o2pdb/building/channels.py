"""The samples as images, on which Rspots are defined and measured."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from o2pdb.store.ledger import hash_values
from o2pdb.study.images import ImageSource, image_sources
from o2pdb.study.survey import Study
from o2pdb.workspace.sample import Sample
from o2pdb.workspace.sample_fields import choice

_DEFAULT_SIGMA = 2  # pixels, for a sample whose spots have no size


@dataclass(frozen=True)
class Channel:
    """A sample's image, with what it takes to align it."""

    sample_id: int
    source: ImageSource
    sigma: float
    orientation: str
    guide_id: int  # the channel whose geometry it shares, which may be itself

    @property
    def content_hash(self) -> str:
        return hash_values(self.source.content_hash, self.orientation, self.guide_id)


def by_gel(channels: Sequence[Channel]) -> list[list[Channel]]:
    """The channels of each gel, its guide first, in an order that no Rsample changes."""
    ordered = sorted(channels, key=lambda c: (c.guide_id, c.guide_id != c.sample_id, c.sample_id))
    return [list(own) for _, own in groupby(ordered, key=lambda c: c.guide_id)]


def channels_of(study: Study, samples: Sequence[Sample]) -> list[Channel]:
    """Those of the samples that have a scan; none if any of these has imported spots or pairs."""
    sources = image_sources(study)
    samples = [sample for sample in samples if sample.id in sources]
    ids = {sample.id for sample in samples}
    records = [study.current.get((stage, id_)) for id_ in ids for stage in ("segment", "pair")]
    if not ids or any(record and record.is_imported for record in records):
        return []
    sigmas = dict(
        study.db.rows(
            f"select sample_id, coalesce(any_value(spot_sigma), median(sx), {_DEFAULT_SIGMA}) "
            "from segmentations join spots using (sample_id) group by sample_id"
        )
    )
    channels = []
    for sample in samples:
        guide = study.guide(sample) if study.guide(sample).id in ids else sample
        source = sources[sample.id]
        reading = replace(source.reading, window=sources[guide.id].reading.window)
        orientation = choice(guide.attributes, "orientation")
        source = replace(source, reading=reading)
        channels.append(Channel(sample.id, source, sigmas[guide.id], orientation, guide.id))
    return channels
