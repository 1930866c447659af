-- One row per sample and field that has a value.
create view sample_attributes as
select
    samples.name as sample,
    fields.name,
    arg_min(fields.value, list_position(['edit', 'sheet', 'import'], fields.origin)) as value
from sample_fields as fields
join samples using (sample_id)
where not samples.is_removed
group by samples.name, fields.name;

comment on view sample_attributes is 'One row per sample and field that has a value.';
comment on column sample_attributes.sample is 'The sample''s name.';
comment on column sample_attributes.name is
    'The field: a column of samples.csv, such as study or batch.';
comment on column sample_attributes.value is
    'As text. An edit overrides samples.csv, which overrides an import.';
