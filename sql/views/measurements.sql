-- One row per value that normalisation and statistics may use. All of them read this view, so
-- a row that is left out here counts everywhere as not measured, and not as absent.
create view measurements as
select
    rspot_id,
    sample_id,
    x,
    y,
    code,
    area,
    case when code = 'EP' and quantity < 0 then 0 else quantity end as quantity,
    case when code = 'EP' and quantity < 0 then 0 else normalized end as normalized,
    is_present
from member_values
anti join (from array_features where mark is not null) using (sample_id, rspot_id)
where is_present is not null;

comment on view measurements is 'One row per value that normalisation and statistics may use.';
comment on column measurements.rspot_id is 'The Rspot.';
comment on column measurements.sample_id is 'The sample, which may be an excluded one.';
comment on column measurements.x is 'As in expression.';
comment on column measurements.y is 'As in expression.';
comment on column measurements.code is 'As in expression.';
comment on column measurements.area is 'As in expression.';
comment on column measurements.quantity is 'As in expression, but 0 for a table''s negative cell.';
comment on column measurements.normalized is 'Likewise.';
comment on column measurements.is_present is 'As in expression, but never null.';
