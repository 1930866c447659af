-- One row per stored comparison and Rspot.
create view comparisons as
select
    analysis as comparison,
    rspot_id,
    max(number) filter (name = 'log2_fold_change') as log2_fold_change,
    max(number) filter (name = 'p_value') as p_value,
    max(number) filter (name = 'q_value') as q_value,
    max(number) filter (name = 'ci_low') as ci_low,
    max(number) filter (name = 'ci_high') as ci_high,
    max(number) filter (name = 'n')::integer as n,
    max(number) filter (name = 'n_a')::integer as n_a,
    max(number) filter (name = 'n_b')::integer as n_b,
    max(number) filter (name = 'present_a')::integer as present_a,
    max(number) filter (name = 'present_b')::integer as present_b,
    max(text) filter (name = 'only_in') as only_in,
    max(text) filter (name = 'lowest') as lowest,
    max(text) filter (name = 'highest') as highest,
    max(number) filter (name = 'mean_log2') as mean_log2,
    max(number) filter (name = 'statistic') as statistic,
    max(number) filter (name = 'df') as df,
    max(text) filter (name = 'test') as test,
    max(text) filter (name = 'note') as note,
    is_current,
    max(number) filter (name = 'is_bound') = 1 as is_bound,
    max(text) filter (name = 'caution') as caution
from analysis_results
where kind = 'compare'
group by analysis, rspot_id, is_current;

comment on view comparisons is 'One row per stored comparison and Rspot.';
comment on column comparisons.comparison is 'Its name, such as treated vs control.';
comment on column comparisons.rspot_id is 'The Rspot.';
comment on column comparisons.log2_fold_change is
    'B over A, the highest group over the lowest, a difference of such changes, or a slope: see stored_analyses.effect.';
comment on column comparisons.p_value is 'Null if the Rspot could not be tested; see note.';
comment on column comparisons.q_value is 'Benjamini-Hochberg, over the Rspots that have a p-value.';
comment on column comparisons.ci_low is 'Lower end of the 95% interval of log2_fold_change.';
comment on column comparisons.ci_high is 'Upper end of it.';
comment on column comparisons.n is 'Values used, of which a specimen has one.';
comment on column comparisons.n_a is 'Those of A.';
comment on column comparisons.n_b is 'Those of B.';
comment on column comparisons.present_a is 'Samples of A in which the spot is present.';
comment on column comparisons.present_b is 'The same of B.';
comment on column comparisons.only_in is 'The condition to which an on/off spot is confined.';
comment on column comparisons.lowest is 'Of several conditions, the one with the least.';
comment on column comparisons.highest is 'The one with the most.';
comment on column comparisons.mean_log2 is 'Of the values used.';
comment on column comparisons.statistic is 't, F, U or W.';
comment on column comparisons.df is 'Degrees of freedom of the variance.';
comment on column comparisons.test is 'The test behind this row''s p-value.';
comment on column comparisons.note is 'Why the row was treated otherwise than asked.';
comment on column comparisons.is_current is 'As in stored_analyses.';
comment on column comparisons.is_bound is
    'A condition lacks the spot, so the change is at least this large. Null in older results.';
comment on column comparisons.caution is
    'It rests on saturated, doubtful or masked values, or may only follow a stronger neighbour.';
