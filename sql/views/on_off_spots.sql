-- One row per Rspot and the condition to which it is confined.
create view on_off_spots as
with inside as (
    select condition_id, rspot_id, count(*) as n_measured, count(*) filter (is_present) as n_present
    from measurements
    join replicates using (sample_id)
    group by condition_id, rspot_id
),

everywhere as (
    select rspot_id, count(*) as n_measured, count(*) filter (is_present) as n_present
    from measurements
    where sample_id in (select sample_id from replicates)
    group by rspot_id
)

select
    conditions.name as condition,
    inside.rspot_id,
    inside.n_present,
    inside.n_measured,
    everywhere.n_measured - inside.n_measured as n_absent_elsewhere
from inside
join everywhere using (rspot_id)
join conditions using (condition_id)
where inside.n_present = everywhere.n_present
    and 2 * inside.n_present > inside.n_measured
    and everywhere.n_measured > inside.n_measured;

comment on view on_off_spots is
    'One row per Rspot that is present in most samples of a condition, and in none of the others.';
comment on column on_off_spots.condition is 'The condition that has the spot.';
comment on column on_off_spots.rspot_id is 'The Rspot.';
comment on column on_off_spots.n_present is 'Its samples in which the spot is present.';
comment on column on_off_spots.n_measured is 'Its samples in which the spot could have been seen.';
comment on column on_off_spots.n_absent_elsewhere is
    'Samples of other conditions in which it could have been seen.';
