-- One row per PTM group and sample: the forms of one protein, summed.
create view ptm_expression as
with summed as (
    select
        listed.rspot_list as ptm_group,
        samples.name as sample,
        count(*) as n_rspots,
        count(*) filter (measurements.is_present) as n_present,
        count(measurements.rspot_id) = count(*) as is_whole,
        sum(measurements.quantity) as quantity,
        sum(measurements.normalized) as normalized
    from listed_rspots as listed
    join rspot_members using (rspot_id)
    join samples using (sample_id)
    left join measurements using (sample_id, rspot_id)
    where listed.kind = 'ptm'
    group by listed.rspot_list, samples.name
)

select
    ptm_group,
    sample,
    n_rspots,
    n_present,
    case when is_whole then quantity end as quantity,
    case when is_whole then normalized end as normalized
from summed;

comment on view ptm_expression is 'One row per PTM group and sample: its Rspots, summed.';
comment on column ptm_expression.ptm_group is 'The group''s name.';
comment on column ptm_expression.sample is 'The sample''s name.';
comment on column ptm_expression.n_rspots is 'Rspots in the group.';
comment on column ptm_expression.n_present is 'Those that are present in this sample.';
comment on column ptm_expression.quantity is
    'Their sum. Null if one of them could not be measured, or none has a quantity.';
comment on column ptm_expression.normalized is 'The sum of the normalised quantities, likewise.';
