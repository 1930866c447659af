-- One row per sample: its factor from the Rspots of a list or, given null, from the most complete.
-- analysis/scaling.py does the same sums, and a test holds the two together.
create macro median_ratios(list_name) as table
with present as (
    select
        sample_id,
        rspot_id,
        ln(quantity) as own,
        sample_id not in (select sample_id from excluded_samples) as is_used
    from measurements
    where is_present
),

most_complete as (
    select rspot_id from present where is_used group by rspot_id
    qualify rank() over (order by count(*) desc) <= least(100, ceil(count(*) over () / 2))
),

logs as (
    select * from present
    where rspot_id in (
        select rspot_id from most_complete where list_name is null
        union all
        select rspot_id from listed_rspots where rspot_list = list_name
    )
),

rough as (
    select sample_id, is_used, median(own - level) as shift
    from (select *, avg(own) filter (is_used) over (partition by rspot_id) as level from logs)
    group by sample_id, is_used
),

-- A second pass, because an Rspot's mean depends on the loading of the samples that have it.
levels as (
    select rspot_id, avg(own - shift) + (select avg(shift) from rough where is_used) as level
    from logs
    join rough using (sample_id, is_used)
    where is_used
    group by rspot_id
)

select samples.name as sample, exp(median(own - level)) as factor
from logs
join levels using (rspot_id)
join samples using (sample_id)
group by samples.name;

comment on macro table median_ratios is
    'One row per sample: its factor from the Rspots of a list or, given null, the most complete.';
