-- One row per Rspot and sample, under each normalisation that is one factor per sample.
create view simple_normalizations as
with sums as (
    select sample_id, sum(quantity) as total from measurements where quantity > 0 group by sample_id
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
