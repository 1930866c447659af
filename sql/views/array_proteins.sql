-- One row per printed protein and sample, over its unmarked replicates.
create view array_proteins as
select
    samples.name as sample,
    coalesce(features.name, features.id) as protein,
    count(*) as n_replicates,
    median(measurements.quantity) as quantity,
    median(measurements.normalized) as normalized,
    stddev_samp(measurements.quantity) / nullif(abs(avg(measurements.quantity)), 0) as cv
from array_features as features
join measurements using (sample_id, rspot_id)
join samples using (sample_id)
where coalesce(features.name, features.id) is not null
group by all;

comment on view array_proteins is
    'One row per printed protein and sample, over its unmarked replicates.';
comment on column array_proteins.sample is 'The sample''s name.';
comment on column array_proteins.protein is
    'The features'' name, or their identifier if they have none.';
comment on column array_proteins.n_replicates is 'Features that were measured and are not marked.';
comment on column array_proteins.quantity is 'Their median.';
comment on column array_proteins.normalized is 'Their median under the current normalisation.';
comment on column array_proteins.cv is 'Their SD over their mean.';
