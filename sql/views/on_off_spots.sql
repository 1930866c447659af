-- One row per Rspot and the condition to which it is confined.
create view on_off_spots as
with inside as (
    select
        condition_id,
        rspot_id,
        count(*) as n_measured,
        count(*) filter (is_present) as n_present,
        least(
            geomean(case when normalized > 0 then normalized end) / 2,
            min(normalized) filter (is_present)
        ) as most_elsewhere
    from measurements
    join replicates using (sample_id)
    group by condition_id, rspot_id
),

everywhere as (
    select rspot_id, count(*) as n_measured, count(*) filter (is_present) as n_present
    from measurements
    where sample_id in (select sample_id from replicates)
    group by rspot_id
),

confined as (
    select inside.*, everywhere.n_measured - inside.n_measured as n_absent_elsewhere
    from inside
    join everywhere using (rspot_id)
    where inside.n_present = everywhere.n_present
        and 2 * inside.n_present > inside.n_measured
        and everywhere.n_measured > inside.n_measured
),

-- Just under the threshold of presence, or on a faint gel, a spot is not clearly off. Where
-- presence was not measured, the pairing codes alone decide.
unclear as (
    select condition_id, rspot_id
    from confined
    join measurements using (rspot_id)
    semi join (from quantities where not is_present) using (sample_id, rspot_id)
    anti join replicates using (condition_id, sample_id)
    where normalized > most_elsewhere and sample_id in (select sample_id from replicates)
)

select conditions.name as condition, rspot_id, n_present, n_measured, n_absent_elsewhere
from confined
anti join unclear using (condition_id, rspot_id)
join conditions using (condition_id);

comment on view on_off_spots is
    'One row per Rspot that is present in most samples of a condition, and clearly off elsewhere.';
comment on column on_off_spots.condition is 'The condition that has the spot.';
comment on column on_off_spots.rspot_id is 'The Rspot.';
comment on column on_off_spots.n_present is 'Its samples in which the spot is present.';
comment on column on_off_spots.n_measured is 'Its samples in which the spot could have been seen.';
comment on column on_off_spots.n_absent_elsewhere is
    'Samples of other conditions in which it could have been seen.';
