-- One row per edit that has not been undone.
create view edit_history as
select edits.edit_nbr, edits.kind, samples.name as sample, edits.description, edits.made_at
from edits
left join samples using (sample_id);

comment on view edit_history is 'One row per edit that has not been undone.';
comment on column edit_history.edit_nbr is 'Edits apply in this order.';
comment on column edit_history.kind is 'What was done, such as add-landmark.';
comment on column edit_history.sample is 'The sample that it concerns, if it is one.';
comment on column edit_history.description is 'The edit in words.';
comment on column edit_history.made_at is 'In UTC.';
