"""Which gels, and which of their regions, to look at first in the overlay."""

from o2pdb.store.database import Database
from o2pdb.viewer.tables import Answer, table

_CELLS = 5  # along each side of a gel
_LEAST_SPOTS = 4  # in a cell
_WORST_CELLS = 3  # of each gel

# How far the stronger half of a gel's own spots lie from where their Rspots are measured;
# and how many Rspots lie in each doubtful region.
_OFFSETS = f"""
offsets as (
    select sample_id, spots.x, spots.y,
        sqrt((spots.x - warp_x) ** 2 + (spots.y - warp_y) ** 2) as pixels,
        pixels / spot_sigma as widths,
        ({_CELLS} * (spots.x - cwx1) / (cwx2 - cwx1 + 1) - 0.5)::integer as across,
        ({_CELLS} * (spots.y - cwy1) / (cwy2 - cwy1 + 1) - 0.5)::integer as down
    from rspot_members
    join spots using (sample_id, spot_nbr)
    join accessions using (sample_id)
    join segmentations using (sample_id)
    where warp_x is not null
    qualify percent_rank() over (partition by sample_id order by density_prime) >= 0.5
),
doubted as (
    select boxes.*, count(rspot_id) as affected
    from doubtful_boxes as boxes
    left join rspot_members as members on members.sample_id = boxes.sample_id
        and x between x1 and x2 and y between y1 and y2
    group by all
)
"""
_GELS = f"""
with {_OFFSETS}
select sample_id, coalesce(regions, 0) as doubts, pixels,
    sample_id in (select sample_id from steps where error is not null) as has_failed
from samples
left join (select sample_id, avg(pixels) as pixels, avg(widths) as widths from offsets group by 1)
    using (sample_id)
left join (
    select sample_id, count(*) as regions, sum(affected) as affected
    from doubted group by 1
) using (sample_id)
where not is_removed and sample_id in (select sample_id from spots where x is not null)
order by has_failed desc, regions is null, sample_id in (select rsample_id from csd_state),
    affected desc, widths desc nulls last, sample_id
"""
_REGIONS = f"""
with {_OFFSETS}
select sample_id, x1, y1, x2, y2, null as pixels, true as is_doubtful, affected as size
from doubted
union all
(
    select sample_id, min(x), min(y), max(x), max(y), avg(pixels), false, avg(pixels)
    from offsets group by sample_id, across, down having count(*) >= {_LEAST_SPOTS}
    qualify row_number() over (partition by sample_id order by avg(pixels) desc) <= {_WORST_CELLS}
)
order by sample_id, is_doubtful desc, size desc
"""


def worst_first(db: Database) -> Answer:
    return {"gels": table(db.frame(_GELS)), "regions": table(db.frame(_REGIONS))}
