-- The significant Rspots of each current comparison, with what is known of them.
select comparison, rspot_id, protein, pi, mw_kda, log2_fold_change, q_value, only_in, is_bound
from comparisons
join rspot_summary using (rspot_id)
where is_current and q_value < 0.05
order by comparison, q_value;
