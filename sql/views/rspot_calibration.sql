-- One row per Rspot: the pI and molecular weight of its place. Where no strip or ladder gives them,
-- those that a table states come first.
create view rspot_calibration as
with stated as (
    select
        rspot_id,
        arg_min(value, (annotation_nbr, field)) filter (quantity = 'pi' and known.pi is null) as pi,
        arg_min(value, (annotation_nbr, field)) filter (quantity = 'mw_kda' and known.mw_kda is null)
            as mw_kda
    from stated_values
    left join calibration_points as known using (rspot_id)
    where not is_theoretical and value is not null
    group by rspot_id
),

both_kinds as (
    select
        rspot_id,
        x + y is not null as is_placed,
        placed.*,
        case when has_strip then null else stated.pi end as own_pi,
        case when has_ladder then null else stated.mw_kda end as own_kda
    from rspots
    left join stated using (rspot_id)
    left join calibration_at((select list({'id': rspot_id, 'x': x, 'y': y}) from rspots)) as placed
        on placed.id = rspot_id
)

select
    rspot_id,
    coalesce(own_pi, pi) as pi,
    coalesce(own_kda, mw_kda) as mw_kda,
    list_bool_or([
        case when own_pi is null then is_pi_beyond else false end,
        case when own_kda is null then is_weight_beyond else false end,
        case when is_placed and exists (from calibration_points) then false end
    ]) as is_extrapolated
from both_kinds;

comment on view rspot_calibration is 'One row per Rspot: its pI and molecular weight on the gel.';
comment on column rspot_calibration.rspot_id is 'The Rspot.';
comment on column rspot_calibration.pi is 'Null until two places have a known pI, or if not 0 to 14.';
comment on column rspot_calibration.mw_kda is 'Null until two places have a known weight.';
comment on column rspot_calibration.is_extrapolated is 'It lies beyond the known places in x or y.';
