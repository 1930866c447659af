-- One row: how much the database holds.
create view totals as
select
    (select count(*) from samples where not is_removed) as n_samples,
    (select count(*) from excluded_samples join samples using (sample_id) where not is_removed)
        as n_excluded,
    (select count(*) from conditions) as n_conditions,
    (select count(*) from rspots) as n_rspots,
    (select count(*) from rspots where is_erspot) as n_erspots,
    (select count(*) from spots) as n_spots,
    (select count(*) from pspots where code = 'SP') as n_sp,
    (select count(*) from pspots where code = 'PP') as n_pp,
    (select count(*) from pspots where code = 'AP') as n_ap,
    (select count(*) from pspots where code = 'US') as n_us,
    (select count(*) from rspot_members where code = 'EP') as n_ep,
    (select sum(area) from spots) as total_area,
    (select sum(density_prime) from spots) as total_density_prime;

comment on view totals is 'One row: how much the database holds.';
comment on column totals.n_samples is 'Samples.';
comment on column totals.n_excluded is 'Those of them that are excluded from statistics.';
comment on column totals.n_conditions is 'Conditions.';
comment on column totals.n_rspots is 'Rspots.';
comment on column totals.n_erspots is 'Those of them that the Rsample lacks.';
comment on column totals.n_spots is 'Spots of all samples.';
comment on column totals.n_sp is 'Sure pairs.';
comment on column totals.n_pp is 'Possible pairs.';
comment on column totals.n_ap is 'Ambiguous pairs.';
comment on column totals.n_us is 'Unresolved spots.';
comment on column totals.n_ep is 'Places where a sample has no spot for an Rspot.';
comment on column totals.total_area is 'Of all spots, in pixels.';
comment on column totals.total_density_prime is 'D′ of all spots.';
