-- One row per region of a scan in which its alignment is in doubt.
create view doubtful_regions as
select name as sample, region_nbr, x1, y1, x2, y2
from doubtful_boxes
join samples using (sample_id);

comment on view doubtful_regions is
    'One row per region of a scan in which its spots do not meet those of the other gels.';
comment on column doubtful_regions.sample is 'The sample''s name.';
comment on column doubtful_regions.region_nbr is 'From 1.';
comment on column doubtful_regions.x1 is 'The left edge of a box around it, in the sample''s coordinates.';
comment on column doubtful_regions.y1 is 'The top edge.';
comment on column doubtful_regions.x2 is 'The right edge.';
comment on column doubtful_regions.y2 is 'The bottom edge.';
