"""What of a gel's stain was counted to one spot. The gel is fitted again, as it was measured."""

from dataclasses import dataclass

import numpy as np

from o2pdb.consensus.bells import AT
from o2pdb.consensus.measure import fitted, steps_of
from o2pdb.consensus.patches import START, WIDTH, Patches
from o2pdb.errors import O2pdbError
from o2pdb.pipeline import scheduler
from o2pdb.pipeline.stages.align import measured_channels
from o2pdb.store import names
from o2pdb.store.database import Database
from o2pdb.study.canvas import read_layout, read_pattern
from o2pdb.study.survey import survey
from o2pdb.viewer.gel.pictures import Pictures
from o2pdb.viewer.tables import Answer, packed

_MEASURED = """
select steps.input_hash, normalized / nullif(volume, 0) from steps
left join (from member_values where rspot_id = $2) using (sample_id)
left join (select sample_id, volume from quantities where rspot_id = $2) using (sample_id)
where stage = 'quantify' and sample_id = $1 and error is null
"""


@dataclass(frozen=True)
class _Fit:
    """On the canvas. Each array but the first has a row per part."""

    density: np.ndarray  # less the background
    stains: Patches
    rspot_ids: np.ndarray
    centres: np.ndarray
    areas: np.ndarray  # of a pixel there, in the scan's pixels


def counted(pictures: Pictures, db: Database, rspot: object, sample_id: int) -> Answer:
    """A square around the spot. The sum of `counted` is its normalised quantity.

    It is less for an absent spot, whose quantity is the limit of detection.
    """
    (rspot_id,) = names.rspot_ids(db, [rspot])
    version, scale = next(iter(db.rows(_MEASURED, sample_id, rspot_id)), (None, None))
    if scale is None:
        return {"side": 0}
    fit = pictures.kept(("fit", version), lambda: _fit(pictures, db, sample_id))
    assert fit
    parts, own = np.flatnonzero(fit.rspot_ids == rspot_id), np.zeros_like(fit.density)
    for part in parts.tolist():
        own[fit.stains.window(part)] += fit.stains[part] * fit.areas[part] / fit.areas[parts[0]]
    boxes, middle = fit.stains.boxes[parts], fit.centres[parts].mean(axis=0).round().astype(int)
    corners = np.vstack([boxes[:, :WIDTH], boxes[:, :WIDTH] + boxes[:, WIDTH:START]])
    reach = int(np.abs(corners - middle).max())
    x, y = middle
    stain, own = (
        np.pad(image, reach + 1)[y + 1 : y + 2 * reach + 2, x + 1 : x + 2 * reach + 2]
        * (scale * fit.areas[parts[0]])
        for image in (fit.density, own)
    )
    return {"side": len(own), "stain": packed(stain), "counted": packed(own)}


def _fit(pictures: Pictures, db: Database, sample_id: int) -> _Fit:
    study = survey(pictures.folder, db)
    scheduler.assess(study)
    channels, gel = (
        {each.sample_id: each for each in measured_channels(study)},
        study.gels[sample_id],
    )
    ids = list(dict.fromkeys([sample_id, *gel.channels[: gel.has_standard]]))
    layout = read_layout(db, ids)
    if not layout or not layout.holds(*ids) or not all(study.result("segment", i) for i in ids):
        raise O2pdbError("This gel has changed since it was measured. Use o2pdb run first.")
    pattern, rspot_ids = read_pattern(db, layout.canvas)
    steps = steps_of(pattern, db.frame("from moved_parts where sample_id = ?", sample_id))
    images = [(channels[each].source, layout.placements[each]) for each in ids]
    _, fit = next(fitted(images, layout.canvas, pattern, steps))
    pieces, owners = dict(pattern.pieces(fit.stain_of)), pattern.owners
    stains = [pieces[n] if n in pieces else fit.stain_of(own) for n, own in enumerate(owners)]
    boxes = fit.shapes.boxes[owners]
    boxes[:, START] = np.cumsum([0, *(each.size for each in stains[:-1])])
    patches = Patches(boxes, np.concatenate([each.ravel() for each in stains]), fit.flat.shape)
    centres = np.clip(pattern.bells[:, AT] + steps[owners], 0, np.array(fit.flat.shape[::-1]) - 1)
    areas = layout.placements[sample_id].mesh.areas(centres[pattern.fitted])[owners]
    return _Fit(fit.flat, patches, rspot_ids, centres, areas)
