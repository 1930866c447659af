-- One row per Rspot: in how many samples it was seen.
create view rspot_presence as
select rspot_id, count(*) filter (is_present) as n_present, count(is_present) as n_measured
from member_values
group by rspot_id;

comment on view rspot_presence is 'One row per Rspot: in how many samples it was seen.';
comment on column rspot_presence.rspot_id is 'The Rspot.';
comment on column rspot_presence.n_present is 'The samples in which it is present, excluded ones too.';
comment on column rspot_presence.n_measured is 'The samples in which it could have been seen.';
