-- One row per condition and Rspot: the average of the condition's samples.
create view csamples as
with strips as (
    select rspot_id, x, y, side, ntile(side) over (order by x, rspot_id) as strip
    from rspots,
        (select greatest(floor(sqrt(count(x + y) / 25)), 1)::integer as side from rspots)
    -- A plain table has one position for all samples, which needs no fit.
    where x + y is not null and not exists (from steps where stage = 'build' and method = 'table')
),

-- Within a tile of some 25 Rspots, a sample's distortion is as good as linear.
tiles as (
    select
        rspot_id,
        x as r_x,
        y as r_y,
        strip * side + ntile(side) over (partition by strip order by y, rspot_id) as tile
    from strips
),

moments as (
    select
        sample_id,
        tile,
        count(*) as n,
        avg(x) as x0,
        avg(y) as y0,
        avg(r_x - x) as dx0,
        avg(r_y - y) as dy0,
        var_pop(x) as xx,
        var_pop(y) as yy,
        covar_pop(x, y) as xy,
        covar_pop(r_x - x, x) as dx_x,
        covar_pop(r_x - x, y) as dx_y,
        covar_pop(r_y - y, x) as dy_x,
        covar_pop(r_y - y, y) as dy_y
    from rspot_members
    join tiles using (rspot_id)
    where code <> 'EP' and x + y is not null
    group by sample_id, tile
),

-- Least squares for the way from the sample to the Rsample. Too few spots give only a shift.
maps as (
    select
        sample_id,
        tile,
        x0,
        y0,
        dx0,
        dy0,
        case when n > 3 and xy * xy < 0.999 * xx * yy then 1 / (xx * yy - xy * xy) else 0 end
            as inverse,
        (dx_x * yy - dx_y * xy) * inverse as dx_by_x,
        (dx_y * xx - dx_x * xy) * inverse as dx_by_y,
        (dy_x * yy - dy_y * xy) * inverse as dy_by_x,
        (dy_y * xx - dy_x * xy) * inverse as dy_by_y
    from moments
),

mapped as (
    select
        measurements.* exclude (x, y),
        case when code <> 'EP'
            then x + coalesce(dx0 + dx_by_x * (x - x0) + dx_by_y * (y - y0), 0)
        end as x,
        case when code <> 'EP'
            then y + coalesce(dy0 + dy_by_x * (x - x0) + dy_by_y * (y - y0), 0)
        end as y
    from measurements
    left join tiles using (rspot_id)
    left join maps using (sample_id, tile)
),

specimens as (
    select sample_id, min(sample_id) over (partition by lower(value)) as specimen_id
    from sample_attributes
    join samples on samples.name = sample
    where lower(sample_attributes.name) = 'specimen'
        and lower(value) not in (
            'na', 'n/a', 'n.a.', '#n/a', '#nv', 'nan', 'null', 'nd', 'n.d.', '-', '--', '–', '—'
        )
),

averaged as (
    select
        condition_id,
        rspot_id,
        count(quantity) as n_samples,
        count(quantity) filter (specimen_id is null)
        + count(distinct specimen_id) filter (quantity + specimen_id is not null) as n_specimens,
        count(*) filter (is_present) as n_present,
        avg(x) as mean_x,
        stddev_samp(x) as sd_x,
        avg(y) as mean_y,
        stddev_samp(y) as sd_y,
        avg(area) as mean_area,
        stddev_samp(area) as sd_area,
        avg(quantity) as mean_quantity,
        stddev_samp(quantity) as sd_quantity,
        avg(normalized) as mean_normalized,
        stddev_samp(normalized) as sd_normalized
    from mapped
    join replicates using (sample_id)
    left join specimens using (sample_id)
    group by condition_id, rspot_id
)

select
    conditions.name as condition,
    rspots.rspot_id,
    coalesce(n_samples, 0) as n_samples,
    coalesce(mean_x, rspots.x) as mean_x,
    sd_x,
    coalesce(mean_y, rspots.y) as mean_y,
    sd_y,
    mean_area,
    sd_area,
    mean_quantity,
    sd_quantity,
    mean_normalized,
    sd_normalized,
    sd_normalized / nullif(mean_normalized, 0) as cv,
    coalesce(n_present, 0) as n_present,
    coalesce(n_specimens, 0) as n_specimens
from conditions
cross join rspots
left join averaged using (condition_id, rspot_id);

comment on view csamples is
    'One row per condition and Rspot: the average of its samples that are not excluded.';
comment on column csamples.condition is 'The condition''s name.';
comment on column csamples.rspot_id is 'The Rspot.';
comment on column csamples.n_samples is 'Samples, such as gels, that have a quantity here, which may be 0.';
comment on column csamples.mean_x is
    'Of the samples'' own spots, in the Rsample''s coordinates. Without any, the Rspot''s.';
comment on column csamples.sd_x is 'Of the same.';
comment on column csamples.mean_y is 'As mean_x.';
comment on column csamples.sd_y is 'Of the same.';
comment on column csamples.mean_area is 'Of the samples'' own spots, in pixels.';
comment on column csamples.sd_area is 'Of the same.';
comment on column csamples.mean_quantity is 'Of the quantities, not normalised.';
comment on column csamples.sd_quantity is 'Of the same.';
comment on column csamples.mean_normalized is 'Of the normalised quantities.';
comment on column csamples.sd_normalized is 'Of the same.';
comment on column csamples.cv is 'sd_normalized over mean_normalized.';
comment on column csamples.n_present is 'Samples in which the spot is present.';
comment on column csamples.n_specimens is
    'The specimens that the n_samples are of. The means and SDs are over the samples.';
