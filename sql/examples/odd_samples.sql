-- The samples that are least like the others.
select sample, correlation, deviation, n_absent, n_saturated
from sample_quality
order by correlation
limit 5;
