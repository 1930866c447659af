alter table csd_state add column normalization_list varchar;
comment on column csd_state.normalization_list is
    'The name of the Rspot list that the normalisation by reference spots uses.';

create table normalized_quantities (
    sample_id integer references samples,
    rspot_id integer,
    normalized double not null,
    primary key (sample_id, rspot_id)
);
comment on table normalized_quantities is
    'The values under a normalisation that is no single factor per sample: quantile or loess.';
comment on column normalized_quantities.sample_id is 'The sample.';
comment on column normalized_quantities.rspot_id is 'The Rspot.';
comment on column normalized_quantities.normalized is
    'The value. Where there is no row, the quantity over the sample''s factor serves.';

create table excluded_samples (
    sample_id integer primary key references samples,
    reason varchar
);
comment on table excluded_samples is 'Samples that stay out of normalisation and statistics.';
comment on column excluded_samples.sample_id is 'The sample.';
comment on column excluded_samples.reason is 'Why, in the user''s words.';

create table condition_lists (
    condition_list_id integer primary key,
    name varchar not null unique,
    title varchar,
    defined_at timestamp
);
comment on table condition_lists is 'Ordered lists of conditions, such as a time course.';
comment on column condition_lists.condition_list_id is 'Key.';
comment on column condition_lists.name is 'The list''s name.';
comment on column condition_lists.title is 'A longer description.';
comment on column condition_lists.defined_at is 'When it was last defined, in UTC.';

create table condition_list_members (
    condition_list_id integer,
    position integer,
    condition_id integer not null references conditions,
    primary key (condition_list_id, position)
);
comment on table condition_list_members is 'The conditions of each condition list, in order.';
comment on column condition_list_members.condition_list_id is 'The list.';
comment on column condition_list_members.position is 'Counts from 1.';
comment on column condition_list_members.condition_id is 'The condition.';

create table rspot_lists (
    rspot_list_id integer primary key,
    name varchar not null unique,
    kind varchar not null check (kind in ('list', 'map', 'ptm')),
    title varchar,
    defined_at timestamp
);
comment on table rspot_lists is 'Named sets of Rspots.';
comment on column rspot_lists.rspot_list_id is 'Key.';
comment on column rspot_lists.name is 'The list''s name.';
comment on column rspot_lists.kind is
    'A plain list, an Open2Dprot Rspot map, or a PTM group: the forms of one protein.';
comment on column rspot_lists.title is 'A longer description.';
comment on column rspot_lists.defined_at is 'When it was last defined, in UTC.';

create table rspot_list_members (
    rspot_list_id integer,
    rspot_id integer,
    position integer not null,
    primary key (rspot_list_id, rspot_id)
);
comment on table rspot_list_members is 'The Rspots of each Rspot list.';
comment on column rspot_list_members.rspot_list_id is 'The list.';
comment on column rspot_list_members.rspot_id is 'The Rspot.';
comment on column rspot_list_members.position is 'The order within the list, from 1.';

create table rspot_labels (
    rspot_id integer primary key,
    label varchar not null
);
comment on table rspot_labels is 'What an imported table called each Rspot.';
comment on column rspot_labels.rspot_id is 'The Rspot.';
comment on column rspot_labels.label is 'The table''s name for it, as it was written.';

create table annotation_fields (
    rspot_id integer,
    annotation_nbr integer,
    name varchar,
    value varchar not null,
    primary key (rspot_id, annotation_nbr, name)
);
comment on table annotation_fields is 'The free fields of an annotation.';
comment on column annotation_fields.rspot_id is 'The Rspot.';
comment on column annotation_fields.annotation_nbr is 'The row of annotations that it belongs to.';
comment on column annotation_fields.name is 'The field''s name.';
comment on column annotation_fields.value is 'The value as it was written.';

create table calibration_points (
    point_nbr integer primary key,
    rspot_id integer,
    x double,
    y double,
    pi double,
    mw_kda double check (mw_kda > 0)
);
comment on table calibration_points is 'Places whose pI or molecular weight is known.';
comment on column calibration_points.point_nbr is 'Counts from 1.';
comment on column calibration_points.rspot_id is
    'The Rspot that gives the position. Null if x and y do.';
comment on column calibration_points.x is 'In the Rsample''s coordinates, if no Rspot is named.';
comment on column calibration_points.y is 'In the Rsample''s coordinates, if no Rspot is named.';
comment on column calibration_points.pi is 'The isoelectric point, if it is known.';
comment on column calibration_points.mw_kda is 'The molecular weight in kDa, if it is known.';

create table analyses (
    analysis_id integer primary key,
    kind varchar not null,
    name varchar not null,
    parameters varchar not null,
    data_hash varchar not null,
    software_version varchar not null,
    finished_at timestamp not null
);
comment on table analyses is 'The comparisons and other analyses whose results are stored.';
comment on column analyses.analysis_id is 'Key.';
comment on column analyses.kind is 'The command that made it, such as compare or pca.';
comment on column analyses.name is 'Its name. A new result replaces one of the same kind and name.';
comment on column analyses.parameters is 'What was asked for and what was estimated, as JSON.';
comment on column analyses.data_hash is 'Stands for the data and the design at that time.';
comment on column analyses.software_version is 'The version of o2pdb.';
comment on column analyses.finished_at is 'When it was made, in UTC.';

create table analysis_values (
    analysis_id integer,
    row_nbr integer,
    name varchar,
    rspot_id integer,
    sample_id integer,
    number double,
    text varchar,
    primary key (analysis_id, row_nbr, name)
);
comment on table analysis_values is 'The cells of each stored result.';
comment on column analysis_values.analysis_id is 'The analysis.';
comment on column analysis_values.row_nbr is 'The row of the result, from 1.';
comment on column analysis_values.name is 'The column of the result.';
comment on column analysis_values.rspot_id is 'The Rspot that the row is about, if any.';
comment on column analysis_values.sample_id is 'The sample that the row is about, if any.';
comment on column analysis_values.number is 'The value, if it is a number.';
comment on column analysis_values.text is 'The value, if it is text.';
