-- One row per Rspot, annotation and field that has a value.
create view rspot_annotations as
with fields as (
    select rspot_id, annotation_nbr, 'uniprot_id' as name, uniprot_id as value from annotations
    union all
    select rspot_id, annotation_nbr, 'swissprot_id', swissprot_id from annotations
    union all
    select rspot_id, annotation_nbr, 'swissprot_name', swissprot_name from annotations
    union all
    select rspot_id, annotation_nbr, name, value from annotation_fields
)

select rspot_id, annotation_nbr, name, value from fields where value is not null;

comment on view rspot_annotations is 'One row per Rspot, annotation and field that has a value.';
comment on column rspot_annotations.rspot_id is 'The Rspot.';
comment on column rspot_annotations.annotation_nbr is 'Tells apart the proteins of one spot.';
comment on column rspot_annotations.name is
    'uniprot_id, swissprot_id, swissprot_name, or a field of your own.';
comment on column rspot_annotations.value is 'As text.';
