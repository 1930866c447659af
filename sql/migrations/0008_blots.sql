alter table placements add column is_unlike boolean;
comment on column placements.is_unlike is
    'Its image is unlike the other gels'', as a blot''s is, so it is no part of their mean.';

create table overruled_spots (
    sample_id integer references samples,
    rspot_id integer,
    shows boolean not null,
    primary key (sample_id, rspot_id)
);
comment on table overruled_spots is 'The user''s word on whether a spot shows on an image, for coverage.';
comment on column overruled_spots.sample_id is 'The stain or blot.';
comment on column overruled_spots.rspot_id is 'The Rspot.';
comment on column overruled_spots.shows is 'It counts as being on that image.';
