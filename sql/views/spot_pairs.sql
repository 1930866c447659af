-- One row per Pspot: two paired spots, or one that is unresolved.
create view spot_pairs as
select
    rsamples.name as rsample,
    samples.name as sample,
    pspots.r_spot_nbr,
    pspots.s_spot_nbr,
    pspots.code,
    r.x as r_x,
    r.y as r_y,
    s.x as s_x,
    s.y as s_y,
    pspots.dp,
    pspots.dl,
    pspots.landmark_nbr
from pspots
join samples as rsamples on rsamples.sample_id = pspots.rsample_id
join samples on samples.sample_id = pspots.sample_id
left join spots as r on r.sample_id = pspots.rsample_id and r.spot_nbr = pspots.r_spot_nbr
left join spots as s on s.sample_id = pspots.sample_id and s.spot_nbr = pspots.s_spot_nbr;

comment on view spot_pairs is 'One row per Pspot: two paired spots, or one that is unresolved.';
comment on column spot_pairs.rsample is 'The reference sample''s name.';
comment on column spot_pairs.sample is 'The sample''s name.';
comment on column spot_pairs.r_spot_nbr is
    'The reference sample''s spot. Null if that side is empty.';
comment on column spot_pairs.s_spot_nbr is 'The sample''s spot. Null if that side is empty.';
comment on column spot_pairs.code is 'SP sure, PP possible, AP ambiguous, US unresolved.';
comment on column spot_pairs.r_x is 'In the reference sample''s coordinates.';
comment on column spot_pairs.r_y is 'In the reference sample''s coordinates.';
comment on column spot_pairs.s_x is 'In the sample''s coordinates.';
comment on column spot_pairs.s_y is 'In the sample''s coordinates.';
comment on column spot_pairs.dp is
    'Distance between the two spots once they are mapped onto each other.';
comment on column spot_pairs.dl is 'The smaller of the two spots'' distances to the landmark.';
comment on column spot_pairs.landmark_nbr is 'The landmark set that the row belongs to.';
