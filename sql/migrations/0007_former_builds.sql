create table former_builds (
    basis varchar primary key,
    build_nbr integer not null
);
comment on table former_builds is
    'The latest builds on images, so that going back to one brings back its Rspots and ids.';
comment on column former_builds.basis is 'As in fused_image.';
comment on column former_builds.build_nbr is '1 is the latest.';
insert into former_builds select basis, 1 from fused_image;

create temporary table seeds_before as from kept_seeds;
drop table kept_seeds;
create table kept_seeds (
    seed_nbr integer,
    x double not null,
    y double not null,
    basis varchar,
    primary key (basis, seed_nbr)
);
comment on table kept_seeds is 'Rspots of earlier builds that live on, though not found again.';
comment on column kept_seeds.seed_nbr is 'From 1.';
comment on column kept_seeds.x is 'On the canvas.';
comment on column kept_seeds.y is 'On the canvas.';
comment on column kept_seeds.basis is 'Of the build that they live on in.';
insert into kept_seeds select seed_nbr, x, y, basis from seeds_before, fused_image;
drop table seeds_before;

alter table former_places add column basis varchar;
update former_places set basis = (select basis from fused_image);
comment on table former_places is 'Where Rspots lay in the former_builds.';
comment on column former_places.basis is 'Of the latest build that had an Rspot there.';
