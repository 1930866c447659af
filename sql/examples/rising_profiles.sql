-- Rspots that rise at every step of a condition list.
with rises as (
    select
        condition_list,
        rspot_id,
        position,
        mean / lag(mean) over (partition by condition_list, rspot_id order by position) as rise
    from condition_profiles
)

select condition_list, rspot_id, product(rise) as overall_rise
from rises
where position > 1
group by condition_list, rspot_id
having bool_and(coalesce(rise > 1, false))
order by overall_rise desc;
