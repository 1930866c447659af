create table imports (
    format varchar check (format in ('accession', 'landmark', 'ssf', 'spf', 'csd')),
    sample_id integer,
    rsample_id integer,
    content_hash varchar not null,
    kept varchar not null,
    primary key (format, sample_id, rsample_id)
);
comment on table imports is
    'What came from Open2Dprot files. Landmarks and pairs that are listed here are never redone.';
comment on column imports.format is 'The kind of file.';
comment on column imports.sample_id is 'The sample, or 0 for what is said of the file as a whole.';
comment on column imports.rsample_id is 'The reference sample of landmarks and pairs, else 0.';
comment on column imports.content_hash is 'SHA-256 of the file, or of this part of it.';
comment on column imports.kept is
    'As JSON, the fields that have no column and the unknown elements. Exports write them back.';

create table xml_files (
    file varchar primary key,
    content_hash varchar not null
);
comment on table xml_files is 'The files in the project''s folder xml that a run has looked at.';
comment on column xml_files.file is 'Relative to the project folder.';
comment on column xml_files.content_hash is 'SHA-256 of the file at that time.';

alter table rspots add column is_joined boolean default false;
comment on column rspots.is_joined is 'A run added it to an imported composite database.';
alter table rspot_members add column is_joined boolean default false;
comment on column rspot_members.is_joined is 'A run added it to an imported composite database.';
