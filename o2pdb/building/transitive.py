"""Following pairs from sample to sample, whichever was the Rsample of each list."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from o2pdb.errors import warn
from o2pdb.kernels.neighbours import linked_groups
from o2pdb.matching.pspots import NONE, all_but
from o2pdb.matching.rspots import Placed, closest, gather
from o2pdb.store.database import Database

_MOST_NAMED = 5  # pairs in a warning
_KEY_BITS = 32  # two numbers make one key, with the first shifted by this much


def link_spots(
    db: Database, sample_ids: Sequence[int], spot_nbrs: Sequence[np.ndarray]
) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """Give the spots that chains of pairs connect one label: the least of their positions.

    Positions count through all of `spot_nbrs`, each of which is sorted. A pair that would give
    one label to two spots of a sample is reported and left out; pairs with earlier samples, and
    then surer ones, prevail. Returns for each sample the labels, and which spots lost all pairs.
    """
    rows = np.repeat(np.arange(len(sample_ids)), [len(each) for each in spot_nbrs])
    keys = pd.Index((rows.astype(np.int64) << _KEY_BITS) + np.concatenate(spot_nbrs))
    pairs = db.frame(
        f"""
        with places as (select unnest($1) as id, generate_subscripts($1, 1)::bigint - 1 as row)
        select rsample_id, sample_id, r_spot_nbr, s_spot_nbr,
            (r.row << {_KEY_BITS}) + r_spot_nbr as r_key,
            (s.row << {_KEY_BITS}) + s_spot_nbr as s_key
        from pspots
        join places as r on r.id = rsample_id
        join places as s on s.id = sample_id
        where code in ('SP', 'PP', 'CP')
        order by least(r.row, s.row), code = 'PP', s.row, r.row, dp, pspot_nbr
        """,
        list(sample_ids),
    )
    ends = np.column_stack([keys.get_indexer(pairs[side]) for side in ("r_key", "s_key")])
    placed = (ends >= 0).all(axis=1)
    pairs, ends = pairs[placed], ends[placed]
    labels = _components(len(rows), ends)
    doubtful = np.flatnonzero(np.isin(labels[ends[:, 0]], _with_twins(labels, rows)))
    refused = np.zeros(len(ends), bool)
    if len(doubtful):
        refused[doubtful] = _conflicts(ends[doubtful], rows)
        labels = _components(len(rows), ends[~refused])
        report_conflicts(db, pairs[refused])
    lost = np.zeros(len(rows), bool)
    lost[ends[refused]] = True
    lost[ends[~refused]] = False
    bounds = np.cumsum([len(each) for each in spot_nbrs])[:-1]
    return np.split(labels, bounds), np.split(lost, bounds)


def report_conflicts(db: Database, pairs: pd.DataFrame) -> None:
    """Warn of rows of `pspots` that the Rspots do not follow."""
    names = dict(db.rows("select sample_id, name from samples"))
    for (rsample_id, sample_id), own in pairs.groupby(["rsample_id", "sample_id"]):
        listed = [f"{row.r_spot_nbr} with {row.s_spot_nbr}" for row in own.itertuples()]
        warn(
            f"{len(own)} of the pairs of '{names[rsample_id]}' with '{names[sample_id]}' conflict "
            f"with other pairs and are not followed (spot {', '.join(listed[:_MOST_NAMED])}"
            f"{', ...' if len(listed) > _MOST_NAMED else ''})"
        )


def gather_linked(
    samples: Sequence[Placed], labels: Sequence[np.ndarray], is_direct: Sequence[bool]
) -> tuple[np.ndarray, list[np.ndarray]]:
    """As `gather` on the first sample's spots, but spots of one label stay together.

    Where a sample was not paired with the first directly, no list says that a spot is not one of
    the first's, so it may join one by its position.
    """
    anchors = samples[0].points
    if all(is_direct) and not _has_further_links(np.concatenate(labels), len(anchors)):
        return gather(anchors, samples)
    leading, shown = [], []
    start = 0
    for sample, own, direct in zip(samples, labels, is_direct, strict=True):
        leads = (own < len(anchors)) | (own == start + np.arange(len(own)))
        group = sample.group[leads]
        if not direct:
            free, vacant = group == NONE, all_but(group, len(anchors))
            near = closest(anchors[vacant], sample.points[leads][free], sample.tolerance)
            group[free] = np.append(vacant, NONE)[near]
        leading.append(leads)
        shown.append(Placed(sample.points[leads], group, sample.tolerance))
        start += len(own)
    label = np.concatenate(labels)
    group = np.full(len(label), NONE)
    group[np.concatenate(leading)] = np.concatenate(gather(anchors, shown)[1])
    rows = np.repeat(np.arange(len(samples)), [len(own) for own in labels])
    group = _parted(group[label], label, rows)
    points = pd.DataFrame(np.vstack([sample.points for sample in samples]))
    centres = np.vstack([anchors, points.groupby(group).mean().to_numpy()[len(anchors) :]])
    return centres, np.split(group, np.cumsum([len(own) for own in labels])[:-1])


def _components(count: int, ends: np.ndarray) -> np.ndarray:
    component = linked_groups(count, ends.T)
    _, first_spots = np.unique(component, return_index=True)
    return first_spots[component]


def _with_twins(groups: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """The groups that hold two spots of one sample."""
    keys = np.sort((groups.astype(np.int64) << _KEY_BITS) + rows)
    return np.unique(keys[1:][keys[1:] == keys[:-1]] >> _KEY_BITS)


def _conflicts(ends: np.ndarray, rows: np.ndarray) -> list[bool]:
    """Join the pairs in order, and tell for each whether it had to be refused."""
    sets: dict[int, dict[int, int]] = {}  # for each spot, those joined to it by their sample
    refused = []
    for pair in ends.tolist():
        small, large = sorted((sets.setdefault(n, {rows[n]: n}) for n in pair), key=len)
        refused.append(small is not large and not small.keys().isdisjoint(large))
        if small is not large and not refused[-1]:
            large |= small
            sets |= dict.fromkeys(small.values(), large)
    return refused


def _has_further_links(label: np.ndarray, anchors: int) -> bool:
    return bool(((label >= anchors) & (label != np.arange(len(label)))).any())


def _parted(group: np.ndarray, label: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Where nearness put two spots of a sample in one group, move the later label to a new one."""
    count = group.max() + 1
    for crowded in _with_twins(group, rows):
        inside = np.flatnonzero(group == crowded)
        taken: set[int] = set()
        for each in np.unique(label[inside]):
            spots = inside[label[inside] == each]
            if taken.isdisjoint(rows[spots]):
                taken.update(rows[spots])
            else:
                group[spots] = count
                count += 1
    return group
