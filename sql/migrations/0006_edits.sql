create table edits (
    edit_nbr integer primary key,
    kind varchar not null,
    sample_id integer references samples,
    rsample_id integer references samples,
    parameters varchar not null,
    previous varchar not null,
    description varchar not null,
    made_at timestamp not null
);
comment on table edits is 'A user''s corrections, in the order in which they apply.';
comment on column edits.edit_nbr is 'Counts from 1.';
comment on column edits.kind is 'What was done, such as add-landmark.';
comment on column edits.sample_id is 'The sample that it concerns, if it is one.';
comment on column edits.rsample_id is 'The Rsample at the time, in whose coordinates positions are.';
comment on column edits.parameters is 'As JSON. Spots are named by position, as their numbers change.';
comment on column edits.previous is 'As JSON, what it replaced. Undoing puts that back.';
comment on column edits.description is 'The edit in words.';
comment on column edits.made_at is 'In UTC.';

create table overridden_conditions (
    sample_id integer references samples,
    origin varchar,
    name varchar,
    primary key (sample_id, origin, name)
);
comment on table overridden_conditions is
    'What the sheet or an import says of a sample whose condition was edited. It is not in force.';
comment on column overridden_conditions.sample_id is 'The sample.';
comment on column overridden_conditions.origin is 'sheet or import.';
comment on column overridden_conditions.name is 'The condition.';

create table pinned_rspots (
    rspot_id integer primary key,
    rsample_id integer not null references samples,
    x double not null,
    y double not null
);
comment on table pinned_rspots is
    'Where each edited Rspot was, so that it has its id again when the edit is undone.';
comment on column pinned_rspots.rspot_id is 'The id.';
comment on column pinned_rspots.rsample_id is 'The sample in whose coordinates x and y are.';
comment on column pinned_rspots.x is 'Its position.';
comment on column pinned_rspots.y is 'Its position.';

create table rspot_parts (
    sample_id integer references samples,
    part_nbr integer,
    rspot_id integer,
    spot_nbr integer,
    warp_x double not null,
    warp_y double not null,
    x double not null,
    y double not null,
    sx double not null,
    sy double not null,
    skew_x double not null,
    skew_y double not null,
    shear double not null,
    is_placed boolean not null,
    primary key (sample_id, part_nbr)
);
comment on table rspot_parts is
    'Spots of the fused image that were merged or removed. They are still fitted on every image.';
comment on column rspot_parts.sample_id is 'The sample.';
comment on column rspot_parts.part_nbr is 'The same in all samples.';
comment on column rspot_parts.rspot_id is 'The Rspot that its volume is added to. Null if removed.';
comment on column rspot_parts.spot_nbr is 'The sample''s own spot there, if it has one.';
comment on column rspot_parts.warp_x is 'Its position in this sample.';
comment on column rspot_parts.warp_y is 'Its position in this sample.';
comment on column rspot_parts.x is 'Its position in the Rsample.';
comment on column rspot_parts.y is 'Its position in the Rsample.';
comment on column rspot_parts.sx is 'As in rspot_shapes.';
comment on column rspot_parts.sy is 'As in rspot_shapes.';
comment on column rspot_parts.skew_x is 'As in rspot_shapes.';
comment on column rspot_parts.skew_y is 'As in rspot_shapes.';
comment on column rspot_parts.shear is 'As in rspot_shapes.';
comment on column rspot_parts.is_placed is 'As in rspot_shapes.';

alter table rspot_shapes add column is_placed boolean default false;
comment on column rspot_shapes.is_placed is 'A user put it there, by adding or splitting.';

alter table rspot_members add column is_rejected boolean default false;
comment on column rspot_members.is_rejected is
    'A user broke its pair, so what lies at its place in this sample is not measured as it.';
