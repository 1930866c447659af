-- One row per Rspot and sample of the composite database.
create view expression as
with measured as (
    select
        members.rspot_id,
        members.sample_id,
        members.x,
        members.y,
        members.code,
        members.spot_nbr,
        spots.area,
        if(members.code = 'EP', 0, spots.density_prime) as density_prime,
        if(quantities.rspot_id is null, spots.density_prime, quantities.quantity) as quantity
    from rspot_members as members
    left join spots using (sample_id, spot_nbr)
    left join quantities using (sample_id, rspot_id)
)

select
    measured.rspot_id,
    samples.name as sample,
    measured.x,
    measured.y,
    measured.code,
    measured.density_prime,
    measured.quantity,
    measured.quantity / factors.factor as normalized,
    measured.spot_nbr,
    measured.area
from measured
join samples using (sample_id)
left join normalization_factors as factors using (sample_id);

comment on view expression is 'One row per Rspot and sample of the composite database.';
comment on column expression.rspot_id is 'The Rspot.';
comment on column expression.sample is 'The sample''s name.';
comment on column expression.x is 'In the sample''s own coordinates; predicted in an EP row.';
comment on column expression.y is 'In the sample''s own coordinates; predicted in an EP row.';
comment on column expression.code is
    'The best pairing code of the sample''s own spot, or EP if it has none here.';
comment on column expression.density_prime is 'D′ of the sample''s own spot, and 0 in an EP row.';
comment on column expression.quantity is 'The best measurement that the data allows, or null.';
comment on column expression.normalized is 'The quantity under the current normalisation.';
comment on column expression.spot_nbr is 'The sample''s own spot. Null in an EP row.';
comment on column expression.area is 'Of the sample''s own spot, in pixels.';
