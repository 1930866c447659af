alter table accessions add column page integer;
comment on column accessions.page is 'Which page of a multi-page TIFF, from 1. Null for one image.';

alter table segmentations add column dynamic_range double;
alter table segmentations add column grey_levels integer;
comment on column segmentations.dynamic_range is 'Height of the strong spots over the noise.';
comment on column segmentations.grey_levels is
    'Grey levels between the background and the strong spots. Null for a float image.';

alter table rspot_members add column warp_x double;
alter table rspot_members add column warp_y double;
comment on column rspot_members.warp_x is 'Where the refined warp puts the Rspot in this sample.';
comment on column rspot_members.warp_y is 'Where the refined warp puts the Rspot in this sample.';

create table rspot_shapes (
    rspot_id integer primary key,
    sx double not null,
    sy double not null,
    skew_x double not null,
    skew_y double not null,
    shear double not null
);
comment on table rspot_shapes is 'The shape of each Rspot on the fused image, with the gel upright.';
comment on column rspot_shapes.rspot_id is 'The Rspot.';
comment on column rspot_shapes.sx is 'SD in x, in the Rsample''s pixels.';
comment on column rspot_shapes.sy is 'SD in y, in the Rsample''s pixels.';
comment on column rspot_shapes.skew_x is 'The right half has the SD sx * (1 + skew_x), the left sx * (1 - skew_x).';
comment on column rspot_shapes.skew_y is 'The same for the lower and upper half.';
comment on column rspot_shapes.shear is 'How far the spot leans to the right per pixel down.';

alter table quantities add column volume double;
alter table quantities add column standard_error double;
alter table quantities add column quality double;
alter table quantities add column saturated_share double;
comment on column quantities.volume is 'The measured volume. It differs from the quantity only in DIGE, where that is a ratio.';
comment on column quantities.standard_error is 'Of the quantity, from the image''s noise.';
comment on column quantities.quality is 'From 0 to 1: how much of the spot the fit explains, rather than noise or misfit.';
comment on column quantities.saturated_share is 'Share of the volume that lies on saturated pixels and is extrapolated.';
