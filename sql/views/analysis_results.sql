-- One row per value of a stored analysis.
create view analysis_results as
select
    analyses.name as analysis,
    analyses.kind,
    cells.row_nbr,
    cells.rspot_id,
    samples.name as sample,
    cells.name,
    cells.number,
    cells.text,
    stored.is_current
from analysis_values as cells
join analyses using (analysis_id)
join stored_analyses as stored on stored.analysis = analyses.name and stored.kind = analyses.kind
left join samples using (sample_id);

comment on view analysis_results is 'One row per value of a stored analysis.';
comment on column analysis_results.analysis is 'The analysis''s name.';
comment on column analysis_results.kind is 'The command that made it.';
comment on column analysis_results.row_nbr is 'The row of its result, from 1.';
comment on column analysis_results.rspot_id is 'The Rspot that the row is about, if any.';
comment on column analysis_results.sample is 'The sample that the row is about, if any.';
comment on column analysis_results.name is 'The column of its result.';
comment on column analysis_results.number is 'The value, if it is a number.';
comment on column analysis_results.text is 'The value, if it is text.';
comment on column analysis_results.is_current is 'As in stored_analyses.';
