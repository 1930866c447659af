-- One row per Rspot: where it is and what is known of it.
create view rspot_summary as
with proteins as (
    select rspot_id, string_agg(protein, '; ' order by annotation_nbr) as protein
    from rspot_proteins
    group by rspot_id
),

accessions_by_rspot as (
    select rspot_id, string_agg(uniprot_id, '; ' order by annotation_nbr) as uniprot_id
    from annotations
    group by rspot_id
)

select rspot_id, label, x, y, is_erspot, pi, mw_kda, protein, uniprot_id
from rspots
left join rspot_labels using (rspot_id)
left join rspot_calibration using (rspot_id)
left join proteins using (rspot_id)
left join accessions_by_rspot using (rspot_id);

comment on view rspot_summary is 'One row per Rspot: where it is and what is known of it.';
comment on column rspot_summary.rspot_id is 'The Rspot.';
comment on column rspot_summary.label is 'What an imported table called it.';
comment on column rspot_summary.x is 'In the Rsample''s coordinates.';
comment on column rspot_summary.y is 'In the Rsample''s coordinates.';
comment on column rspot_summary.is_erspot is 'The Rsample has no spot of its own here.';
comment on column rspot_summary.pi is 'From the calibration.';
comment on column rspot_summary.mw_kda is 'From the calibration.';
comment on column rspot_summary.protein is 'The best name of each annotation, between semicolons.';
comment on column rspot_summary.uniprot_id is 'Its UniProt accessions, between semicolons.';
