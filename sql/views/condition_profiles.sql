-- One row per condition list, condition and Rspot.
create view condition_profiles as
select
    lists.name as condition_list,
    members.position,
    csamples.condition,
    csamples.rspot_id,
    csamples.n_samples,
    csamples.mean_normalized as mean,
    csamples.sd_normalized as sd
from condition_lists as lists
join condition_list_members as members using (condition_list_id)
join conditions using (condition_id)
join csamples on csamples.condition = conditions.name;

comment on view condition_profiles is 'One row per condition list, condition and Rspot.';
comment on column condition_profiles.condition_list is 'The list''s name.';
comment on column condition_profiles.position is 'The condition''s place in the list, from 1.';
comment on column condition_profiles.condition is 'The condition''s name.';
comment on column condition_profiles.rspot_id is 'The Rspot.';
comment on column condition_profiles.n_samples is 'Samples that have a quantity here.';
comment on column condition_profiles.mean is 'Of the normalised quantities.';
comment on column condition_profiles.sd is 'Of the same.';
