-- The pI and molecular weight at a list of places {id, x, y} of the Rsample.
--
-- pI follows x. The weight's logarithm follows the level: y, less the gel's smile and the tilt
-- between two ladders. Each is linear between knots, which are the marks of the strip and the
-- ladders; or else the known spots; or else a table's own values. Known spots correct the others.
create macro calibration_at(places) as table
with points as materialized (
    select 'wanted' as source, unnest(places, recursive := true)
    union all by name
    select 'mark' as source, r_x as x, r_y as y, pi, mw_kda from carried_marks where why_unused is null
    union all by name
    select 'known' as source, coalesce(rspots.x, given.x) as x, coalesce(rspots.y, given.y) as y,
        pi, mw_kda
    from calibration_points as given
    left join rspots using (rspot_id)
    union all by name
    select 'table' as source, x, y, case when quantity = 'pi' then value end as pi,
        case when quantity = 'mw_kda' then value end as mw_kda
    from stated_values
    join rspots using (rspot_id)
    where not is_theoretical
),

unbent as materialized (
    select points.*, y - coalesce(smile_bow(smile, x, y), 0) as level
    from points
    left join smile on true
),

tilt as (
    select avg(x) as x0, avg(level) as level0, avg(slope) as slope0,
        case when count(*) > 2 then regr_slope(slope, level) else 0 end as change
    from (
        select avg(x) as x, avg(level) as level, regr_slope(level, x) as slope
        from unbent
        where source = 'mark' and mw_kda is not null
        group by mw_kda
        having var_pop(x) > (select var_pop(x) / 4 from rspots)
    )
),

along as materialized (
    select source, id, x, y, 'pi' as axis, x as place, pi as value from unbent where x is not null
    union all
    select source, id, x, y, 'mw_kda',
        level - coalesce((x - x0) * (slope0 + change * (level - level0)), 0), ln(mw_kda)
    from unbent, tilt
    where level is not null
),

-- A table's values scatter, so up to twelve groups of them make one knot each.
candidates as (
    select source, axis, case when source = 'table' then median(place) else avg(place) end as place,
        case when source = 'table' then median(value) else avg(value) end as value
    from (
        select *, count(*) over own as n,
            case source
                when 'mark' then value
                when 'known' then place
                else floor((rank() over (own order by place) - 1) / greatest(n / 12, least(n / 2, 3)))
            end as knot
        from along
        where value is not null
        window own as (partition by source, axis)
    )
    group by source, axis, knot
    qualify count(*) over (partition by source, axis) > 1
),

knots as (
    select
        *,
        lead(place) over own as next_place,
        (lead(value) over own - value) / nullif(next_place - place, 0) as slope,
        (value - lag(value) over own) / nullif(place - lag(place) over own, 0) as slope_before,
        place = min(place) over whole as is_first,
        (arg_max(value, place) over whole - arg_min(value, place) over whole)
            / (max(place) over whole - min(place) over whole) as overall_slope
    from (
        from candidates
        qualify dense_rank() over (
            partition by axis order by list_position(['mark', 'known', 'table'], source)
        ) = 1
    )
    window whole as (partition by axis), own as (partition by axis order by place, value)
),

-- Beyond the knots a ladder's last step goes on. Spots may lie too close together for that.
estimated as materialized (
    select
        along.* exclude (value),
        knots.source as basis,
        along.value as given,
        along.place < knots.place or (next_place is null and along.place > knots.place) as is_beyond,
        knots.value + (along.place - knots.place) * case
            when knots.source <> 'mark' and (along.place < knots.place or next_place is null)
                then overall_slope
            else coalesce(slope, slope_before)
        end as value
    from along
    join knots on knots.axis = along.axis and (along.place >= knots.place or is_first)
        and (along.place < next_place or next_place is null)
    where along.source = 'wanted' or (along.source = 'known' and knots.source <> 'known')
),

-- The known spots' misses are spread as a trend, and what is left by the inverse squared distance.
misses as (
    select
        axis,
        x,
        y,
        place,
        given - value as miss,
        covar_pop(miss, place) over own / (
            var_pop(place) over own + (select 0.05 * var_pop(x) + 1e-9 from rspots)
        ) as trend
    from estimated
    where given is not null
    window own as (partition by axis)
),

refined as (
    select
        id,
        axis,
        any_value(is_beyond) as is_beyond,
        any_value(basis) = 'mark' as is_marked,
        any_value(value)
            + coalesce(sum(shift * weight) / sum(weight) filter (shift is not null), 0) as value
    from (
        select id, axis, is_beyond, basis, value,
            miss + trend * (wanted.place - misses.place) as shift,
            1 / ((wanted.x - misses.x)**2 + (wanted.y - misses.y)**2 + 1e-9) as weight
        from estimated as wanted
        left join misses using (axis)
        where source = 'wanted'
    )
    group by id, axis
)

select
    id,
    max(value) filter (axis = 'pi' and value between 0 and 14) as pi,
    exp(max(value) filter (axis = 'mw_kda')) as mw_kda,
    bool_or(is_beyond) filter (axis = 'pi') as is_pi_beyond,
    bool_or(is_beyond) filter (axis = 'mw_kda') as is_weight_beyond,
    bool_or(is_marked) filter (axis = 'pi') as has_strip,
    bool_or(is_marked) filter (axis = 'mw_kda') as has_ladder
from refined
group by id;
