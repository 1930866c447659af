create table canvases (
    stage varchar primary key,
    width integer not null,
    height integer not null,
    sigma double not null,
    gap integer not null
);
comment on table canvases is 'The grid of pixels on which all gels are laid. It has their mean shape.';
comment on column canvases.stage is 'align, or build for the one that the Rspots lie on.';
comment on column canvases.width is 'In its own pixels.';
comment on column canvases.height is 'In its own pixels.';
comment on column canvases.sigma is 'The SD of a typical spot on it.';
comment on column canvases.gap is 'Pixels between the nodes of its meshes.';

create table placements (
    stage varchar,
    sample_id integer references samples,
    nodes blob not null,
    doubt blob not null,
    scale double not null,
    noise double not null,
    strength double not null,
    primary key (stage, sample_id)
);
comment on table placements is 'How each scan lies on the canvas.';
comment on column placements.stage is 'align, or build for the same after the given landmarks.';
comment on column placements.sample_id is 'The sample.';
comment on column placements.nodes is
    'x and y in the scan for each node of the canvas, row by row, as little-endian doubles.';
comment on column placements.doubt is 'Likewise one number per node: above 0 where it may be wrong.';
comment on column placements.scale is 'The side of the canvas''s pixels, in the scan''s.';
comment on column placements.noise is 'The SD of a pixel of the canvas, in units of density.';
comment on column placements.strength is 'How dark its spots are, by which it is weighed when fused.';

create table doubtful_boxes (
    sample_id integer references samples,
    region_nbr integer,
    x1 integer not null,
    y1 integer not null,
    x2 integer not null,
    y2 integer not null,
    primary key (sample_id, region_nbr)
);
comment on table doubtful_boxes is 'Where a scan''s spots do not meet those of the other gels.';
comment on column doubtful_boxes.sample_id is 'The sample.';
comment on column doubtful_boxes.region_nbr is 'From 1.';
comment on column doubtful_boxes.x1 is 'The left edge, in the sample''s coordinates.';
comment on column doubtful_boxes.y1 is 'The top edge.';
comment on column doubtful_boxes.x2 is 'The right edge.';
comment on column doubtful_boxes.y2 is 'The bottom edge.';

create table fused_image (
    basis varchar primary key,
    pixels blob not null,
    noise double not null
);
comment on table fused_image is 'The mean of the gels on the canvas, without its background.';
comment on column fused_image.basis is 'A hash of all that the Rspots rest on, but for the edits.';
comment on column fused_image.pixels is 'Row by row, as little-endian floats.';
comment on column fused_image.noise is 'The SD of a pixel.';

create table pattern_parts (
    part_nbr integer primary key,
    rspot_id integer,
    whole_nbr integer,
    peak double not null,
    x double not null,
    y double not null,
    xx double not null,
    yy double not null,
    xy double not null
);
comment on table pattern_parts is
    'The spots of the fused image, each with the Gaussian by which it claims its share of it.';
comment on column pattern_parts.part_nbr is 'From 1, as in rspot_parts.';
comment on column pattern_parts.rspot_id is 'The Rspot that it counts to. Null if removed or split.';
comment on column pattern_parts.whole_nbr is 'The part that it is a piece of, if any.';
comment on column pattern_parts.peak is 'The height.';
comment on column pattern_parts.x is 'On the canvas.';
comment on column pattern_parts.y is 'On the canvas.';
comment on column pattern_parts.xx is 'The variance in x.';
comment on column pattern_parts.yy is 'The variance in y.';
comment on column pattern_parts.xy is 'The covariance.';

create table moved_parts (
    sample_id integer references samples,
    part_nbr integer,
    dx double not null,
    dy double not null,
    primary key (sample_id, part_nbr)
);
comment on table moved_parts is 'Parts that are measured elsewhere on one gel, as a user paired them.';
comment on column moved_parts.sample_id is 'The sample.';
comment on column moved_parts.part_nbr is 'The part.';
comment on column moved_parts.dx is 'From its usual place, on the canvas.';
comment on column moved_parts.dy is 'From its usual place, on the canvas.';

create table rspot_outlines (
    rspot_id integer,
    line_nbr integer,
    points blob not null,
    primary key (rspot_id, line_nbr)
);
comment on table rspot_outlines is 'Around the stain that counts to each Rspot, the same on all gels.';
comment on column rspot_outlines.rspot_id is 'The Rspot.';
comment on column rspot_outlines.line_nbr is 'From 1. Merged parts that do not touch have one each.';
comment on column rspot_outlines.points is
    'x and y on the canvas for each point of a closed line, as little-endian floats.';

create table kept_seeds (
    seed_nbr integer primary key,
    x double not null,
    y double not null
);
comment on table kept_seeds is 'Rspots of earlier builds that live on, though not found again.';
comment on column kept_seeds.seed_nbr is 'From 1.';
comment on column kept_seeds.x is 'On the canvas.';
comment on column kept_seeds.y is 'On the canvas.';

create table former_places (
    x double,
    y double,
    rspot_id integer not null,
    primary key (x, y)
);
comment on table former_places is
    'Where Rspots lay in the builds on this basis, so that an undo brings back every id.';
comment on column former_places.x is 'On the canvas.';
comment on column former_places.y is 'On the canvas.';
comment on column former_places.rspot_id is 'The id that it last had.';

alter table quantities add column is_present boolean;
alter table quantities add column is_doubtful boolean;
comment on column quantities.is_present is
    'The volume stands clear of the noise and of its neighbours. Null unless that was measured.';
comment on column quantities.is_doubtful is 'It lies where the gel''s alignment is in doubt.';

alter table rspot_shapes alter skew_x set default 0;
alter table rspot_shapes alter skew_y set default 0;
alter table rspot_shapes alter shear set default 0;
alter table rspot_parts alter skew_x set default 0;
alter table rspot_parts alter skew_y set default 0;
alter table rspot_parts alter shear set default 0;
