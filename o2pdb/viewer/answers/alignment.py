"""Which gels, and which of their regions, to look at first in the overlay."""

from o2pdb.store.database import Database
from o2pdb.viewer.tables import Answer, table

_CELLS = 5  # along each side of a gel
_LEAST_SPOTS = 4  # in a cell
_WORST_CELLS = 3  # of each gel

# How far the stronger half of a gel's own spots lie from where their Rspots are measured.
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
)
"""
_GELS = f"""
with {_OFFSETS}
select sample_id, coalesce(doubts, 0) as doubts, pixels,
    sample_id in (select sample_id from steps where error is not null) as has_failed
from samples
left join (select sample_id, avg(pixels) as pixels, avg(widths) as widths from offsets group by 1)
    using (sample_id)
left join (
    select sample_id, count(*) as doubts, sum((x2 - x1) * (y2 - y1)) as area
    from doubtful_boxes group by 1
) using (sample_id)
where not is_removed and sample_id in (select sample_id from spots where x is not null)
order by has_failed desc, area desc nulls last, widths desc nulls last, sample_id
"""
_REGIONS = f"""
with {_OFFSETS}
select sample_id, x1, y1, x2, y2, null as pixels, true as is_doubtful, (x2 - x1) * (y2 - y1) as size
from doubtful_boxes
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
