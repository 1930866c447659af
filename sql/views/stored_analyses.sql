-- One row: a hash of all that an analysis rests on.
create view data_version as
select
    md5(string_agg(part, '|' order by part)) as data_hash,
    (
        select coalesce(string_agg(own, ' ' order by own), '')
        from (
            select md5(rspot_list) || md5(string_agg(rspot_id, ' ' order by rspot_id)) as own
            from listed_rspots
            group by rspot_list
            union all
            select md5(' overruled spots')
                || md5(coalesce(string_agg(said::varchar, ' ' order by said), ''))
            from overruled_spots as said
        )
    ) as list_hashes
from (
    select concat_ws(' ', stage, sample_id, output_hash) as part from steps where stage <> 'picture'
    union all
    select concat_ws(' ', 'in', condition_id, sample_id) from replicates
    union all
    select concat_ws(' ', 'out', sample_id) from excluded_samples
    union all
    select concat_ws(' ', 'is', sample, name, value) from sample_attributes
    union all
    select 'data'
);

comment on view data_version is 'One row: a hash of the data, the normalisation and the design.';
comment on column data_version.data_hash is 'Changes when any of them does.';
comment on column data_version.list_hashes is 'For each Rspot list, of its name and its members; likewise for the overruled spots.';

-- One row per stored analysis.
create view stored_analyses as
select
    name as analysis,
    kind,
    parameters,
    -- An analysis has the hashes of only those lists that it used.
    list_has_all(
        string_split(data_version.data_hash || ' ' || list_hashes, ' '),
        string_split(analyses.data_hash, ' ')
    ) as is_current,
    software_version,
    finished_at,
    design,
    effect
from analyses, data_version;

comment on view stored_analyses is 'One row per stored analysis.';
comment on column stored_analyses.analysis is 'Its name, which says what was asked for.';
comment on column stored_analyses.kind is 'The command that made it.';
comment on column stored_analyses.parameters is 'What was asked for and what was used, as JSON.';
comment on column stored_analyses.is_current is
    'False once the data, the normalisation, the design or a list that it used has changed.';
comment on column stored_analyses.software_version is 'The version of o2pdb.';
comment on column stored_analyses.finished_at is 'In UTC.';
comment on column stored_analyses.design is
    'What was done, in a sentence for a methods section. Null in older results.';
comment on column stored_analyses.effect is
    'Of a comparison: what log2_fold_change holds, and its unit. Null in older results.';
