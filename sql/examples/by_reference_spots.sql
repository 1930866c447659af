-- Quantities normalised by the Rspot list "steady", whatever the current normalisation is.
select rspot_id, sample, quantity / factor as normalized
from expression
join median_ratios('steady') using (sample)
order by rspot_id, sample;
