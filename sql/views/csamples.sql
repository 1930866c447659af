-- One row per condition and Rspot: the average of the condition's samples.
create view csamples as
with averaged as (
    select
        condition_id,
        rspot_id,
        count(quantity) as n_samples,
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
    from measurements
    join replicates using (sample_id)
    group by condition_id, rspot_id
)

select
    conditions.name as condition,
    rspots.rspot_id,
    coalesce(n_samples, 0) as n_samples,
    mean_x,
    sd_x,
    mean_y,
    sd_y,
    mean_area,
    sd_area,
    mean_quantity,
    sd_quantity,
    mean_normalized,
    sd_normalized,
    sd_normalized / nullif(mean_normalized, 0) as cv,
    coalesce(n_present, 0) as n_present
from conditions
cross join rspots
left join averaged using (condition_id, rspot_id);

comment on view csamples is
    'One row per condition and Rspot: the average of its samples that are not excluded.';
comment on column csamples.condition is 'The condition''s name.';
comment on column csamples.rspot_id is 'The Rspot.';
comment on column csamples.n_samples is 'Samples that have a quantity here, which may be 0.';
comment on column csamples.mean_x is 'Of the positions in the samples'' own coordinates.';
comment on column csamples.sd_x is 'Of the same.';
comment on column csamples.mean_y is 'Of the positions in the samples'' own coordinates.';
comment on column csamples.sd_y is 'Of the same.';
comment on column csamples.mean_area is 'Of the samples'' own spots, in pixels.';
comment on column csamples.sd_area is 'Of the same.';
comment on column csamples.mean_quantity is 'Of the quantities, not normalised.';
comment on column csamples.sd_quantity is 'Of the same.';
comment on column csamples.mean_normalized is 'Of the normalised quantities.';
comment on column csamples.sd_normalized is 'Of the same.';
comment on column csamples.cv is 'sd_normalized over mean_normalized.';
comment on column csamples.n_present is 'Samples in which the spot is present.';
