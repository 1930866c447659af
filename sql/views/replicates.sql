-- One row per condition and sample that counts in it.
create view replicates as
select distinct condition_id, sample_id
from condition_samples
join samples using (sample_id)
where not samples.is_removed and sample_id not in (select sample_id from excluded_samples);

comment on view replicates is 'One row per condition and sample of it that is not excluded, by id.';
comment on column replicates.condition_id is 'The condition.';
comment on column replicates.sample_id is 'The sample.';
