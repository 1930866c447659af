-- One row per sample and condition that it is in.
create view sample_conditions as
select distinct
    samples.name as sample,
    conditions.name as condition
from condition_samples
join samples using (sample_id)
join conditions using (condition_id)
where not samples.is_removed;

comment on view sample_conditions is 'One row per sample and condition that it is in.';
comment on column sample_conditions.sample is 'The sample''s name.';
comment on column sample_conditions.condition is 'The condition''s name.';
