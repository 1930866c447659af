-- One row per mark of a ladder or strip, and where it would lie on the Rsample.
create view carried_marks as
-- A mark lies beside the spots, so it is carried across by a linear fit to the nearest of them.
with nearest as (
    select
        sample_id,
        scale_nbr,
        mark_nbr,
        coalesce(warp_x, members.x) - marks.x as dx,
        coalesce(warp_y, members.y) - marks.y as dy,
        rspots.x as r_x,
        rspots.y as r_y
    from scale_marks as marks
    join rspot_members as members using (sample_id)
    join rspots using (rspot_id)
    where code is distinct from 'EP' and dx + dy + r_x + r_y is not null
        and sample_id <> (select rsample_id from csd_state)
    window mark as (partition by sample_id, scale_nbr, mark_nbr)
    qualify row_number() over (mark order by dx**2 + dy**2, rspot_id)
        <= greatest(20, count(*) over mark / 20)
),

moments as (
    select
        sample_id,
        scale_nbr,
        mark_nbr,
        axis,
        avg(dx) as x0,
        avg(dy) as y0,
        avg(place) as r0,
        var_pop(dx) as xx,
        var_pop(dy) as yy,
        covar_pop(dx, dy) as xy,
        covar_pop(place, dx) as rx,
        covar_pop(place, dy) as ry
    from (select *, unnest(['r_x', 'r_y']) as axis, unnest([r_x, r_y]) as place from nearest)
    group by sample_id, scale_nbr, mark_nbr, axis
    having count(*) > 3 and xy * xy < 0.999 * xx * yy
),

fitted as (
    select *, r0 - (x0 * (rx * yy - ry * xy) + y0 * (ry * xx - rx * xy)) / (xx * yy - xy * xy) as place
    from moments
),

carried as (
    select
        sample_id,
        scale_nbr,
        mark_nbr,
        round(max(place) filter (axis = 'r_x'), 3) as r_x,
        round(max(place) filter (axis = 'r_y'), 3) as r_y
    from fitted
    group by sample_id, scale_nbr, mark_nbr
    union all
    select sample_id, scale_nbr, mark_nbr, x, y
    from scale_marks
    -- The samples of a table have no Rsample, and one set of coordinates.
    join csd_state on sample_id = rsample_id or rsample_id is null
)

select
    name as sample,
    scale_nbr,
    pi,
    mw_kda,
    x,
    y,
    r_x,
    r_y,
    is_assumed,
    case
        when file_hash is distinct from input_hash then 'its scan has changed'
        when count(r_y) over scale < count(*) over scale then 'it is not matched with the Rsample'
        when (var_pop(r_x) over scale > var_pop(r_y) over scale) = (pi is null)
            then 'it runs the wrong way, as when a gel lies on its side'
    end as why_unused
from scale_marks
join samples using (sample_id)
left join (select sample_id, input_hash from steps where stage = 'accession') using (sample_id)
left join carried using (sample_id, scale_nbr, mark_nbr)
where not is_removed
window scale as (partition by sample_id, scale_nbr);

comment on view carried_marks is
    'One row per mark of a ladder or strip. Query ladder_bands or strip_marks instead.';
comment on column carried_marks.sample is 'The sample''s name.';
comment on column carried_marks.scale_nbr is 'As in scale_marks.';
comment on column carried_marks.pi is 'As in scale_marks.';
comment on column carried_marks.mw_kda is 'As in scale_marks.';
comment on column carried_marks.x is 'As in scale_marks.';
comment on column carried_marks.y is 'As in scale_marks.';
comment on column carried_marks.r_x is 'In the Rsample''s coordinates.';
comment on column carried_marks.r_y is 'In the Rsample''s coordinates.';
comment on column carried_marks.is_assumed is 'As in scale_marks.';
comment on column carried_marks.why_unused is 'Why it calibrates nothing. Null if it does.';
