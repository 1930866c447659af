-- One row per Rspot and sample of the composite database.
create view expression as
select
    members.rspot_id,
    samples.name as sample,
    members.x,
    members.y,
    members.code,
    members.density_prime,
    members.quantity,
    members.normalized,
    members.spot_nbr,
    members.area,
    members.is_present,
    members.quality,
    members.saturated_share,
    members.is_doubtful,
    members.is_masked,
    members.sample_id in (select excluded.sample_id from excluded_samples as excluded) as is_excluded
from member_values as members
join samples using (sample_id);

comment on view expression is 'One row per Rspot and sample of the composite database.';
comment on column expression.rspot_id is 'The Rspot.';
comment on column expression.sample is 'The sample''s name.';
comment on column expression.x is 'In the sample''s own coordinates; predicted in an EP row.';
comment on column expression.y is 'In the sample''s own coordinates; predicted in an EP row.';
comment on column expression.code is
    'The best pairing code of the sample''s own spot, or EP if it has none here.';
comment on column expression.density_prime is 'D′ of the sample''s own spot, and 0 in an EP row, masked or not.';
comment on column expression.quantity is 'The best measurement that the data allows, or null.';
comment on column expression.normalized is 'The quantity under the current normalisation.';
comment on column expression.spot_nbr is 'The sample''s own spot. Null in an EP row.';
comment on column expression.area is 'Of the sample''s own spot, in pixels.';
comment on column expression.is_present is
    'The quantity stands clear of the noise or, without a scan, there is a spot. Null if not measured.';
comment on column expression.quality is
    'From 0 to 1: how little of the quantity is noise, misfit or saturation. Null unless fitted.';
comment on column expression.saturated_share is 'Share of the spot that is saturated or hollow, and so not in proportion.';
comment on column expression.is_doubtful is
    'It lies in one of the sample''s doubtful_regions. Null unless fitted.';
comment on column expression.is_masked is
    'It lies under the sample''s mask, and so has no quantity. Null unless fitted.';
comment on column expression.is_excluded is 'The sample takes no part in normalisation and statistics.';
