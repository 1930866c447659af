-- One row per Rspot and sample, by id. expression and measurements both rest on it.
create view member_values as
with measured as (
    select
        members.rspot_id,
        members.sample_id,
        members.x,
        members.y,
        members.code,
        members.spot_nbr,
        spots.area,
        case when members.code = 'EP' then 0 else spots.density_prime end as density_prime,
        case
            when quantities.rspot_id is not null then quantities.quantity
            -- A sample that is to be measured on its image has no value until it has been.
            when members.warp_x is null then spots.density_prime
        end as quantity,
        quantities.quality,
        quantities.saturated_share,
        quantities.is_doubtful,
        quantities.is_masked,
        coalesce(quantities.is_present, members.code <> 'EP') as is_seen,
        case
            when quantities.rspot_id is not null then quantities.quantity is not null
            when members.warp_x is not null then false
            when members.code = 'EP' then coalesce(
                members.x between cwx1 - 0.5 and cwx2 + 0.5
                and members.y between cwy1 - 0.5 and cwy2 + 0.5,
                true
            )
            else spots.density_prime is not null
        end as is_measurable
    from rspot_members as members
    left join spots using (sample_id, spot_nbr)
    left join quantities using (sample_id, rspot_id)
    left join accessions using (sample_id)
)

select
    measured.rspot_id,
    measured.sample_id,
    measured.x,
    measured.y,
    measured.code,
    measured.spot_nbr,
    measured.area,
    measured.density_prime,
    measured.quantity,
    coalesce(curved.normalized, measured.quantity / factors.factor) as normalized,
    case when measured.is_measurable then measured.is_seen and measured.quantity > 0 end
        as is_present,
    measured.quality,
    measured.saturated_share,
    measured.is_doubtful,
    measured.is_masked
from measured
left join normalization_factors as factors using (sample_id)
left join normalized_quantities as curved using (sample_id, rspot_id);

comment on view member_values is 'One row per Rspot and sample, by id. Query expression instead.';
comment on column member_values.rspot_id is 'The Rspot.';
comment on column member_values.sample_id is 'The sample.';
comment on column member_values.x is 'As in expression.';
comment on column member_values.y is 'As in expression.';
comment on column member_values.code is 'As in expression.';
comment on column member_values.spot_nbr is 'As in expression.';
comment on column member_values.area is 'As in expression.';
comment on column member_values.density_prime is 'As in expression.';
comment on column member_values.quantity is 'As in expression.';
comment on column member_values.normalized is 'As in expression.';
comment on column member_values.is_present is 'As in expression.';
comment on column member_values.quality is
    'From 0 to 1: how little of the quantity is noise, misfit or saturation. Null unless fitted.';
comment on column member_values.saturated_share is 'Share of the spot that is saturated or hollow, and so not in proportion.';
comment on column member_values.is_doubtful is 'As in expression.';
comment on column member_values.is_masked is 'As in expression.';
