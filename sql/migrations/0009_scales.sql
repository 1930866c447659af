create table scale_marks (
    sample_id integer references samples,
    scale_nbr integer,
    mark_nbr integer,
    pi double check (pi between 0 and 14),
    mw_kda double check (mw_kda > 0),
    x double not null,
    y double not null,
    file_hash varchar,
    is_assumed boolean not null default false,
    primary key (sample_id, scale_nbr, mark_nbr),
    check ((pi is null) <> (mw_kda is null))
);
comment on table scale_marks is
    'The ladders and the strip that a user gave, by place. Query ladder_bands or strip_marks instead.';
comment on column scale_marks.sample_id is 'The sample.';
comment on column scale_marks.scale_nbr is 'Tells apart its ladders, from 1. The strip is 0.';
comment on column scale_marks.mark_nbr is 'From 1, in the order given.';
comment on column scale_marks.pi is 'The strip''s pH here.';
comment on column scale_marks.mw_kda is 'The band''s molecular weight in kDa.';
comment on column scale_marks.x is 'In the sample''s coordinates.';
comment on column scale_marks.y is 'In the sample''s coordinates.';
comment on column scale_marks.file_hash is 'Of the scan on which it lay there, if any.';
comment on column scale_marks.is_assumed is 'The strip was taken to end where the spots do.';

insert into scale_marks by name
select *, 1 as scale_nbr, row_number() over (partition by sample_id order by mw_kda desc) as mark_nbr
from ladder_weights;
drop table ladder_weights;

create table smile (
    sample_id integer primary key references samples,
    middle_x double not null,
    half_width double not null,
    top_y double not null,
    height double not null,
    at_top double[] not null,
    at_bottom double[] not null,
    has_front boolean not null
);
comment on table smile is 'How the lines of equal weight bend on the Rsample. At most one row.';
comment on column smile.sample_id is 'The Rsample.';
comment on column smile.middle_x is 'The middle of its spots.';
comment on column smile.half_width is 'From there to their side.';
comment on column smile.top_y is 'The top of its spots.';
comment on column smile.height is 'From there to their bottom. Negative on a scan that is upside down.';
comment on column smile.at_top is
    'How much lower the line lies than in the middle: factors of u, u², ..., with u in half widths.';
comment on column smile.at_bottom is 'Likewise. Between the two, it changes evenly.';
comment on column smile.has_front is 'The dye front showed it. Else only the trains of spots did.';
