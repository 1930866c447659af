-- One row per marker band with a given weight, and where it would lie on the Rsample.
create view ladder_bands as
select sample, mw_kda, x, y, r_x, r_y, why_unused, scale_nbr as ladder_nbr
from carried_marks
where mw_kda is not null;

comment on view ladder_bands is 'One row per marker band with a given weight.';
comment on column ladder_bands.sample is 'The sample''s name.';
comment on column ladder_bands.mw_kda is 'The weight, as given.';
comment on column ladder_bands.x is 'In the sample''s own coordinates.';
comment on column ladder_bands.y is 'In the sample''s own coordinates.';
comment on column ladder_bands.r_x is 'In the Rsample''s coordinates.';
comment on column ladder_bands.r_y is 'In the Rsample''s coordinates.';
comment on column ladder_bands.why_unused is 'Why it calibrates nothing. Null if it does.';
comment on column ladder_bands.ladder_nbr is 'Tells apart the ladders of one sample.';
