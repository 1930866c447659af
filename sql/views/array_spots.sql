-- One row per feature of a protein array and wavelength.
create view array_spots as
select
    samples.name as sample,
    features.rspot_id,
    features.block_nbr,
    features.row_nbr,
    features.column_nbr,
    features.name,
    features.id,
    features.flag,
    features.mark,
    features.foreground,
    features.background
from array_features as features
join samples using (sample_id);

comment on view array_spots is 'One row per feature of a protein array and wavelength.';
comment on column array_spots.sample is 'The sample''s name.';
comment on column array_spots.rspot_id is 'The Rspot, which stands for one position on the slides.';
comment on column array_spots.block_nbr is 'Its block.';
comment on column array_spots.row_nbr is 'Its row in the block.';
comment on column array_spots.column_nbr is 'Its column in the block.';
comment on column array_spots.name is 'The name of what was printed there.';
comment on column array_spots.id is 'Its identifier.';
comment on column array_spots.flag is
    'GenePix''s flag. -50 (not found) is a low value; any other below 0 is not to be used.';
comment on column array_spots.mark is
    'Why it stays out of statistics: flagged, empty or control. Else null.';
comment on column array_spots.foreground is 'Median intensity of the feature.';
comment on column array_spots.background is 'Median intensity around it.';
