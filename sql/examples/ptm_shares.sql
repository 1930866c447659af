-- What share of its protein each form of a PTM group makes up, by condition.
select ptm_group, rspot_id, condition, avg(forms.quantity / totalled.quantity) as share
from ptm_expression as totalled
join listed_rspots on rspot_list = ptm_group
join expression as forms using (rspot_id, sample)
join sample_conditions using (sample)
where sample not in (select sample from sample_quality where is_excluded)
group by ptm_group, rspot_id, condition
order by ptm_group, rspot_id, condition;
