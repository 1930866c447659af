-- One row per step of the pipeline: what made a result, and from what.
create view provenance as
select
    steps.stage,
    samples.name as sample,
    steps.method,
    steps.method_version,
    steps.parameters,
    steps.input_hash,
    steps.software_version,
    steps.finished_at,
    steps.error
from steps
left join samples using (sample_id);

comment on view provenance is
    'One row per step of the pipeline: what made a result, and from what.';
comment on column provenance.stage is 'The stage of the pipeline.';
comment on column provenance.sample is 'The sample''s name. Null for a step over all samples.';
comment on column provenance.method is 'The method''s name.';
comment on column provenance.method_version is 'Rises when the method''s results change.';
comment on column provenance.parameters is 'As JSON. Null values were estimated from the data.';
comment on column provenance.input_hash is
    'SHA-256 of the file for accession, else of the results that the step used.';
comment on column provenance.software_version is 'The version of o2pdb.';
comment on column provenance.finished_at is 'In UTC.';
comment on column provenance.error is 'Why the step failed, or null.';
