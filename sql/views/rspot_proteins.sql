-- One row per annotation that names a protein.
create view rspot_proteins as
select rspot_id, annotation_nbr, arg_min(value, list_position(wanted, lower(name))) as protein
from rspot_annotations,
    (select ['swissprot_name', 'protein', 'swissprot_id', 'uniprot_id'] as wanted)
where list_contains(wanted, lower(name))
group by rspot_id, annotation_nbr;

comment on view rspot_proteins is 'One row per annotation that names a protein.';
comment on column rspot_proteins.rspot_id is 'The Rspot.';
comment on column rspot_proteins.annotation_nbr is 'Tells apart the proteins of one spot.';
comment on column rspot_proteins.protein is 'The best name that it has.';
