create table file_statements (
    file varchar,
    topic varchar,
    said varchar not null,
    primary key (file, topic)
);
comment on table file_statements is
    'What each imported table said, so that importing it again replaces that and nothing else.';
comment on column file_statements.file is 'Its path, from the project''s folder if it lies in that.';
comment on column file_statements.topic is 'quantities, groups, sheet or copy.';
comment on column file_statements.said is 'As JSON.';

create table file_annotations (
    file varchar not null,
    rspot_id integer not null,
    row_nbr integer not null,
    name varchar not null,
    value varchar not null,
    primary key (file, rspot_id, row_nbr, name)
);
comment on table file_annotations is
    'The same for annotations. Query rspot_annotations instead.';
comment on column file_annotations.file is 'As in file_statements.';
comment on column file_annotations.rspot_id is 'The Rspot.';
comment on column file_annotations.row_nbr is 'Tells apart the file''s rows for one Rspot.';
comment on column file_annotations.name is 'The field.';
comment on column file_annotations.value is 'As text.';
