-- One row per Rspot and sample, under each normalisation that is one factor per sample.
create view simple_normalizations as
with in_use as (
    from measurements where sample_id not in (select sample_id from excluded_samples)
),

-- A spot outside one gel's window would make that gel's total too small.
seen_in_all as (
    select rspot_id from in_use
    group by rspot_id
    having count(*) = (select count(distinct sample_id) from in_use)
),

sums as (
    select sample_id, sum(quantity) as total
    from measurements
    semi join seen_in_all using (rspot_id)
    where quantity > 0
    group by sample_id
),

typical as (
    select exp(avg(ln(total))) as total
    from sums
    where sample_id not in (select sample_id from excluded_samples)
)

select
    measurements.rspot_id,
    samples.name as sample,
    measurements.quantity,
    100 * measurements.quantity / sums.total as percent_of_total,
    measurements.quantity / sums.total * typical.total as by_total,
    measurements.quantity / ratios.factor as by_median_ratio
from measurements
join samples using (sample_id)
cross join typical
left join sums using (sample_id)
left join median_ratios(null) as ratios on ratios.sample = samples.name;

comment on view simple_normalizations is
    'One row per Rspot and sample, under each normalisation that is one factor per sample.';
comment on column simple_normalizations.rspot_id is 'The Rspot.';
comment on column simple_normalizations.sample is 'The sample''s name.';
comment on column simple_normalizations.quantity is 'Not normalised.';
comment on column simple_normalizations.percent_of_total is 'Of the sample''s positive quantities.';
comment on column simple_normalizations.by_total is 'Under the normalisation total.';
comment on column simple_normalizations.by_median_ratio is 'Under the normalisation median-ratio.';
