-- How well the replicates of each condition agree.
select condition, count(*) as rspots, median(cv) as median_cv
from csamples
where n_present >= 3
group by condition
order by condition;
