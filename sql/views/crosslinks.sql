-- One row per PSM of a cross-link search.
create view crosslinks as
with checks as (
    select
        psms.search_id,
        psms.psm_nbr,
        bool_and(coalesce(case
            when types.filter_direction = 'above' then scores.number >= types.default_filter_value
            else scores.number <= types.default_filter_value
        end, false)) as passes
    from xl_psms as psms
    join xl_score_types as types
        on types.search_id = psms.search_id
        and types.is_default_filter and types.default_filter_value is not null
    left join xl_scores as scores
        on scores.search_id = psms.search_id
        and scores.reported_peptide_nbr = psms.reported_peptide_nbr
        and scores.psm_nbr = case when types.level = 'psm' then psms.psm_nbr else 0 end
        and scores.program = types.program and scores.name = types.name
    group by all
)

select
    searches.name as search,
    samples.name as sample,
    searches.rspot_id,
    psms.psm_nbr,
    one.reported_peptide,
    one.link_type,
    one.sequence as peptide_1,
    one.linked_positions[1] as position_1,
    other.sequence as peptide_2,
    coalesce(other.linked_positions[1], one.linked_positions[2]) as position_2,
    psms.scan_nbr,
    psms.charge,
    coalesce(checks.passes, true) as passes_filters
from xl_psms as psms
join xl_searches as searches using (search_id)
join (from xl_peptides where peptide_nbr = 1) as one using (search_id, reported_peptide_nbr)
left join (from xl_peptides where peptide_nbr = 2) as other using (search_id, reported_peptide_nbr)
left join checks using (search_id, psm_nbr)
left join samples using (sample_id);

comment on view crosslinks is 'One row per PSM of a cross-link search.';
comment on column crosslinks.search is 'The search''s name.';
comment on column crosslinks.sample is 'The sample that was searched, if known.';
comment on column crosslinks.rspot_id is 'The Rspot that was searched, if known.';
comment on column crosslinks.psm_nbr is 'The PSM''s position in the search, from 1.';
comment on column crosslinks.reported_peptide is 'As the program writes it.';
comment on column crosslinks.link_type is 'crosslink, looplink or unlinked.';
comment on column crosslinks.peptide_1 is 'The first peptide.';
comment on column crosslinks.position_1 is 'Its linked residue, from 1.';
comment on column crosslinks.peptide_2 is 'The second peptide of a cross-link.';
comment on column crosslinks.position_2 is
    'Its linked residue; for a loop-link, the second one of peptide_1.';
comment on column crosslinks.scan_nbr is 'The spectrum''s scan number.';
comment on column crosslinks.charge is 'Of the precursor.';
comment on column crosslinks.passes_filters is
    'The PSM and its reported peptide pass every default filter.';
