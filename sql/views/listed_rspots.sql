-- One row per Rspot list or PTM group and Rspot in it.
create view listed_rspots as
select lists.name as rspot_list, lists.kind, members.position, members.rspot_id
from rspot_lists as lists
join rspot_list_members as members using (rspot_list_id)
where members.rspot_id in (select rspot_id from rspots);

comment on view listed_rspots is 'One row per Rspot list or PTM group and Rspot in it.';
comment on column listed_rspots.rspot_list is 'The name of the list or group.';
comment on column listed_rspots.kind is 'list, map or ptm.';
comment on column listed_rspots.position is 'The order within the list.';
comment on column listed_rspots.rspot_id is 'The Rspot.';
