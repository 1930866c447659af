-- Foreign keys point only at samples and conditions. DuckDB cannot delete a row and the rows
-- that refer to it in one transaction, which is how every other table is replaced.

create table csd_state (
    only_row boolean primary key default true check (only_row),
    created_at timestamp not null,
    rsample_id integer,
    normalization varchar not null default 'median-ratio',
    last_rspot_id integer not null default 0,
    is_current boolean not null default true,
    definitions_hash varchar
);
comment on table csd_state is 'The state of this database as a whole. It has one row.';
comment on column csd_state.only_row is 'Keeps the table to one row.';
comment on column csd_state.created_at is 'When the database was made, in UTC.';
comment on column csd_state.rsample_id is
    'The reference sample, whose coordinates are the database''s.';
comment on column csd_state.normalization is 'The method behind expression.normalized.';
comment on column csd_state.last_rspot_id is
    'The highest Rspot id ever given. No id is given twice.';
comment on column csd_state.is_current is
    'False while a run has changed results and not yet rebuilt the Rspots.';
comment on column csd_state.definitions_hash is 'Hash of the SQL that made the views and macros.';

create table samples (
    sample_id integer primary key,
    -- Unique, but not declared so: DuckDB could then not rename a sample that has rows elsewhere.
    name varchar not null,
    kind varchar not null,
    file varchar,
    is_removed boolean not null default false
);
comment on table samples is 'One row per gel image, LC-MS run, protein array or spot list.';
comment on column samples.sample_id is 'Key, in the order in which samples were added.';
comment on column samples.name is 'The sample''s name: its file''s name without the extension.';
comment on column samples.kind is 'The kind of data, such as gel or spot-list.';
comment on column samples.file is
    'The input file, relative to the project folder. Null if there is none.';
comment on column samples.is_removed is
    'Its file has left the project. The row stays, for what was said about it.';

create table sample_fields (
    sample_id integer references samples,
    origin varchar check (origin in ('edit', 'sheet', 'import')),
    name varchar,
    value varchar not null,
    primary key (sample_id, origin, name)
);
comment on table sample_fields is
    'What has been said about a sample, as text: experiment fields, settings and any other column.';
comment on column sample_fields.sample_id is 'The sample.';
comment on column sample_fields.origin is
    'Who said it. An edit overrides samples.csv, which overrides an import.';
comment on column sample_fields.name is 'The field''s name.';
comment on column sample_fields.value is 'The value as it was written.';

create table conditions (
    condition_id integer primary key,
    name varchar not null unique,
    title varchar
);
comment on table conditions is 'Named sets of samples.';
comment on column conditions.condition_id is 'Key, in the order in which conditions were defined.';
comment on column conditions.name is 'The condition''s name.';
comment on column conditions.title is 'A longer description.';

create table condition_samples (
    condition_id integer references conditions,
    sample_id integer references samples,
    origin varchar check (origin in ('edit', 'sheet', 'import')),
    primary key (condition_id, sample_id, origin)
);
comment on table condition_samples is
    'Which samples a condition holds. A sample may be in several.';
comment on column condition_samples.condition_id is 'The condition.';
comment on column condition_samples.sample_id is 'The sample.';
comment on column condition_samples.origin is
    'Who put it there: the user, samples.csv or an import.';

create table steps (
    stage varchar,
    sample_id integer,
    is_imported boolean not null,
    method varchar not null,
    method_version integer not null,
    parameters varchar not null,
    input_hash varchar not null,
    output_hash varchar,
    error varchar,
    software_version varchar not null,
    finished_at timestamp not null,
    primary key (stage, sample_id)
);
comment on table steps is 'How each stored result was made. A step is one stage for one sample.';
comment on column steps.stage is 'The stage of the pipeline.';
comment on column steps.sample_id is 'The sample, or 0 for a step over all samples.';
comment on column steps.is_imported is 'The result came from a file, and is kept as it is.';
comment on column steps.method is 'The method''s name.';
comment on column steps.method_version is 'Rises when the method''s results change.';
comment on column steps.parameters is
    'The parameters, as JSON. Null values were estimated from the data.';
comment on column steps.input_hash is
    'SHA-256 of the input: the file for accession, else the results that it used.';
comment on column steps.output_hash is 'SHA-256 of the result. Null if the step failed.';
comment on column steps.error is 'Why the step failed.';
comment on column steps.software_version is 'The version of o2pdb.';
comment on column steps.finished_at is 'When the step ended, in UTC.';

create table step_warnings (
    stage varchar,
    sample_id integer,
    warning_nbr integer,
    message varchar not null,
    primary key (stage, sample_id, warning_nbr)
);
comment on table step_warnings is 'What a step found doubtful.';
comment on column step_warnings.stage is 'The step''s stage.';
comment on column step_warnings.sample_id is 'The step''s sample, or 0.';
comment on column step_warnings.warning_nbr is 'Position among the step''s warnings.';
comment on column step_warnings.message is 'The warning.';

create table accessions (
    sample_id integer primary key references samples,
    format varchar,
    width integer,
    height integer,
    bits integer,
    is_lossy boolean,
    polarity varchar,
    red_weight double,
    green_weight double,
    blue_weight double,
    cwx1 integer,
    cwy1 integer,
    cwx2 integer,
    cwy2 integer,
    pixel_size_microns double,
    density_units varchar
);
comment on table accessions is 'How each sample''s image is read.';
comment on column accessions.sample_id is 'The sample.';
comment on column accessions.format is 'The file''s format, told by its content.';
comment on column accessions.width is 'Of the image, in pixels.';
comment on column accessions.height is 'Of the image, in pixels.';
comment on column accessions.bits is 'Bits per pixel and channel.';
comment on column accessions.is_lossy is 'The file''s compression changes pixel values.';
comment on column accessions.polarity is 'How the image looks: dark-on-light or light-on-dark.';
comment on column accessions.red_weight is 'Share of red in the grey value. Null for a grey image.';
comment on column accessions.green_weight is 'Share of green in the grey value.';
comment on column accessions.blue_weight is 'Share of blue in the grey value.';
comment on column accessions.cwx1 is 'Left column of the computing window.';
comment on column accessions.cwy1 is 'Top row of the computing window.';
comment on column accessions.cwx2 is 'Right column of the computing window, included.';
comment on column accessions.cwy2 is 'Bottom row of the computing window, included.';
comment on column accessions.pixel_size_microns is 'Side of a pixel.';
comment on column accessions.density_units is 'Units of density: grayscale unless calibrated.';

create table wedge_steps (
    sample_id integer references samples,
    step_nbr integer,
    grey double not null,
    density double not null,
    primary key (sample_id, step_nbr)
);
comment on table wedge_steps is 'The calibration from grey level to density.';
comment on column wedge_steps.sample_id is 'The sample.';
comment on column wedge_steps.step_nbr is 'Counts from 1 at the lightest step.';
comment on column wedge_steps.grey is 'The step''s grey level, 0 for no protein.';
comment on column wedge_steps.density is 'The step''s known density.';

create table segmentations (
    sample_id integer primary key references samples,
    spot_sigma double,
    noise double,
    min_area double,
    max_area double,
    min_density double,
    max_density double,
    min_range double,
    max_range double,
    saturation_percent double,
    min_core_area integer,
    background_filter_size integer,
    sized_spots integer,
    sized_density double,
    sized_area bigint,
    accepted_spots integer,
    accepted_density_prime double,
    accepted_area bigint,
    omitted_spots integer,
    omitted_density_prime double,
    omitted_area bigint,
    omitted_percent double,
    below_min_area integer,
    above_max_area integer,
    below_min_density integer,
    above_max_density integer,
    below_min_range integer,
    above_max_range integer
);
comment on table segmentations is 'The preface and epilogue of each sample''s spot list (SSF).';
comment on column segmentations.sample_id is 'The sample.';
comment on column segmentations.spot_sigma is 'SD of a typical spot, in pixels.';
comment on column segmentations.noise is 'SD of a background pixel, in units of density.';
comment on column segmentations.min_area is 'Lower limit of area.';
comment on column segmentations.max_area is 'Upper limit of area.';
comment on column segmentations.min_density is 'Lower limit of D′.';
comment on column segmentations.max_density is 'Upper limit of D′.';
comment on column segmentations.min_range is
    'Lower limit of a spot''s highest less lowest density.';
comment on column segmentations.max_range is 'Upper limit of that range.';
comment on column segmentations.saturation_percent is
    'Share of the density range above which a flat top counts as saturated.';
comment on column segmentations.min_core_area is
    'Area of the smallest central core that can be a spot.';
comment on column segmentations.background_filter_size is
    'Width in pixels over which the background is averaged.';
comment on column segmentations.sized_spots is 'Spots within the limits of area and range.';
comment on column segmentations.sized_density is 'Their total D.';
comment on column segmentations.sized_area is 'Their total area.';
comment on column segmentations.accepted_spots is
    'Those of them whose D′ is within its limits: the spots that are listed.';
comment on column segmentations.accepted_density_prime is 'Their total D′.';
comment on column segmentations.accepted_area is 'Their total area.';
comment on column segmentations.omitted_spots is 'Those whose D′ is outside its limits.';
comment on column segmentations.omitted_density_prime is 'Their total D′.';
comment on column segmentations.omitted_area is 'Their total area.';
comment on column segmentations.omitted_percent is
    'Spots omitted for too low a D′, per 100 accepted.';
comment on column segmentations.below_min_area is 'Candidates under the lower limit of area.';
comment on column segmentations.above_max_area is 'Candidates over the upper limit of area.';
comment on column segmentations.below_min_density is 'Candidates under the lower limit of D′.';
comment on column segmentations.above_max_density is 'Candidates over the upper limit of D′.';
comment on column segmentations.below_min_range is 'Candidates under the lower limit of range.';
comment on column segmentations.above_max_range is 'Candidates over the upper limit of range.';

create table spots (
    sample_id integer references samples,
    spot_nbr integer,
    x double,
    y double,
    area double,
    density double,
    density_prime double,
    volume double,
    background double,
    min_density double,
    max_density double,
    mean_density double,
    mean_background double,
    mer_x1 integer,
    mer_y1 integer,
    mer_x2 integer,
    mer_y2 integer,
    sx double,
    sy double,
    sxy double,
    core_nbr integer,
    saturated_share double,
    boundary varchar,
    primary key (sample_id, spot_nbr)
);
comment on table spots is 'The spots of each sample, in its own coordinates.';
comment on column spots.sample_id is 'The sample.';
comment on column spots.spot_nbr is 'The spot''s number within the sample, from 1.';
comment on column spots.x is 'Column of the centre; 0 is the middle of the leftmost pixel.';
comment on column spots.y is 'Row of the centre; 0 is the middle of the top pixel.';
comment on column spots.area is 'Number of pixels.';
comment on column spots.density is 'D, the integrated density.';
comment on column spots.density_prime is 'D′, which is D less the background.';
comment on column spots.volume is 'Seg2Dgel''s Gaussian volume: sqrt(pi) * max_density * sx * sy.';
comment on column spots.background is 'Integrated background.';
comment on column spots.min_density is 'Lowest density of a pixel.';
comment on column spots.max_density is 'Highest density of a pixel.';
comment on column spots.mean_density is 'D over the area.';
comment on column spots.mean_background is 'The background over the area.';
comment on column spots.mer_x1 is 'Left column of the enclosing rectangle.';
comment on column spots.mer_y1 is 'Top row of the enclosing rectangle.';
comment on column spots.mer_x2 is 'Right column of the enclosing rectangle, included.';
comment on column spots.mer_y2 is 'Bottom row of the enclosing rectangle, included.';
comment on column spots.sx is 'Density-weighted SD in x.';
comment on column spots.sy is 'Density-weighted SD in y.';
comment on column spots.sxy is 'Density-weighted covariance of x and y.';
comment on column spots.core_nbr is 'The segmenter''s number for the central core.';
comment on column spots.saturated_share is
    'Share of the pixels that are at the scan''s highest density.';
comment on column spots.boundary is
    'Chain code (E=0, NE=1 ... SE=7), clockwise from the leftmost pixel of the top row.';

create table landmarks (
    sample_id integer references samples,
    rsample_id integer references samples,
    landmark_nbr integer,
    r_x double not null,
    r_y double not null,
    s_x double not null,
    s_y double not null,
    r_spot_nbr integer,
    s_spot_nbr integer,
    is_given boolean not null,
    primary key (sample_id, rsample_id, landmark_nbr)
);
comment on table landmarks is 'Positions that correspond in two samples.';
comment on column landmarks.sample_id is 'The sample.';
comment on column landmarks.rsample_id is 'The reference sample.';
comment on column landmarks.landmark_nbr is 'The landmark''s number, from 1.';
comment on column landmarks.r_x is 'x in the reference sample.';
comment on column landmarks.r_y is 'y in the reference sample.';
comment on column landmarks.s_x is 'x in the sample.';
comment on column landmarks.s_y is 'y in the sample.';
comment on column landmarks.r_spot_nbr is 'The reference sample''s spot that it sits on, if any.';
comment on column landmarks.s_spot_nbr is 'The sample''s spot that it sits on, if any.';
comment on column landmarks.is_given is 'It was given, not found.';

create table pairings (
    sample_id integer references samples,
    rsample_id integer references samples,
    thr_sp double,
    thr_pp double,
    alternate_landmarks integer,
    primary_sp integer,
    primary_pp integer,
    primary_ap integer,
    primary_us integer,
    secondary_sp integer,
    secondary_pp integer,
    secondary_ap integer,
    secondary_us integer,
    primary_pair_rate double,
    secondary_pair_rate double,
    mean_dp double,
    mean_dp_prime double,
    primary key (sample_id, rsample_id)
);
comment on table pairings is 'The preface and epilogue of each list of paired spots (SPF).';
comment on column pairings.sample_id is 'The sample.';
comment on column pairings.rsample_id is 'The reference sample.';
comment on column pairings.thr_sp is 'Largest dP of a sure pair, for a spot of typical size.';
comment on column pairings.thr_pp is 'Largest dP of a possible pair, for a spot of typical size.';
comment on column pairings.alternate_landmarks is
    'Adjacent landmark sets that secondary pairing tried.';
comment on column pairings.primary_sp is 'SP rows after primary pairing.';
comment on column pairings.primary_pp is 'PP rows after primary pairing.';
comment on column pairings.primary_ap is 'AP rows after primary pairing.';
comment on column pairings.primary_us is 'US rows after primary pairing.';
comment on column pairings.secondary_sp is 'SP rows after secondary pairing.';
comment on column pairings.secondary_pp is 'PP rows after secondary pairing.';
comment on column pairings.secondary_ap is 'AP rows after secondary pairing.';
comment on column pairings.secondary_us is 'US rows after secondary pairing.';
comment on column pairings.primary_pair_rate is
    'Percent of both samples'' spots in SP or PP rows after primary pairing.';
comment on column pairings.secondary_pair_rate is 'The same after secondary pairing.';
comment on column pairings.mean_dp is 'Mean dP of the SP and PP rows.';
comment on column pairings.mean_dp_prime is
    'The same, weighted by the D′ of the reference sample''s spot.';

create table pspots (
    sample_id integer references samples,
    rsample_id integer references samples,
    pspot_nbr integer,
    r_spot_nbr integer,
    s_spot_nbr integer,
    code varchar not null check (code in ('SP', 'PP', 'AP', 'US', 'EP', 'CP')),
    landmark_nbr integer,
    dp double,
    dl double,
    primary key (sample_id, rsample_id, pspot_nbr)
);
comment on table pspots is
    'A spot of a reference sample and one of a sample, paired; or one spot that is unresolved.';
comment on column pspots.sample_id is 'The sample.';
comment on column pspots.rsample_id is 'The reference sample.';
comment on column pspots.pspot_nbr is 'The row''s position in its list, from 1.';
comment on column pspots.r_spot_nbr is 'The reference sample''s spot. Null if that side is empty.';
comment on column pspots.s_spot_nbr is 'The sample''s spot. Null if that side is empty.';
comment on column pspots.code is
    'Sure, possible, ambiguous, unresolved, extrapolated or composite.';
comment on column pspots.landmark_nbr is 'The landmark set that the row belongs to.';
comment on column pspots.dp is
    'Distance between the two spots once they are mapped onto each other.';
comment on column pspots.dl is 'The smaller of the two spots'' distances to the landmark.';

create table rspots (
    rspot_id integer primary key,
    x double,
    y double,
    is_erspot boolean not null
);
comment on table rspots is 'One protein spot across all samples.';
comment on column rspots.rspot_id is 'Key. It stays with the spot when the database is rebuilt.';
comment on column rspots.x is 'In the Rsample''s coordinates.';
comment on column rspots.y is 'In the Rsample''s coordinates.';
comment on column rspots.is_erspot is 'The Rsample has no spot of its own here.';

create table rspot_members (
    sample_id integer references samples,
    rspot_id integer,
    spot_nbr integer,
    code varchar,
    x double,
    y double,
    primary key (sample_id, rspot_id)
);
comment on table rspot_members is 'Each Rspot in each sample of the composite database.';
comment on column rspot_members.sample_id is 'The sample.';
comment on column rspot_members.rspot_id is 'The Rspot.';
comment on column rspot_members.spot_nbr is 'The sample''s own spot. Null in an EP row.';
comment on column rspot_members.code is
    'That spot''s best pairing code, or EP. Null while the sample waits to be rebuilt.';
comment on column rspot_members.x is 'In the sample''s coordinates; predicted in an EP row.';
comment on column rspot_members.y is 'In the sample''s coordinates; predicted in an EP row.';

create table quantities (
    sample_id integer references samples,
    rspot_id integer,
    quantity double,
    primary key (sample_id, rspot_id)
);
comment on table quantities is
    'Quantities that were measured for an Rspot or imported. Where there is no row, the own spot''s D′ serves.';
comment on column quantities.sample_id is 'The sample.';
comment on column quantities.rspot_id is 'The Rspot.';
comment on column quantities.quantity is
    'In the sample''s units of density, not normalised. Null if it cannot be measured.';

create table normalization_factors (
    sample_id integer primary key references samples,
    factor double not null
);
comment on table normalization_factors is
    'The scale of each sample under the current normalisation.';
comment on column normalization_factors.sample_id is 'The sample.';
comment on column normalization_factors.factor is 'Quantities are divided by this.';

create table annotations (
    rspot_id integer,
    annotation_nbr integer,
    uniprot_id varchar,
    swissprot_id varchar,
    swissprot_name varchar,
    primary key (rspot_id, annotation_nbr)
);
comment on table annotations is 'What is known of an Rspot''s protein. A spot may hold several.';
comment on column annotations.rspot_id is 'The Rspot.';
comment on column annotations.annotation_nbr is
    'The annotation''s number within the Rspot, from 1.';
comment on column annotations.uniprot_id is 'UniProt accession.';
comment on column annotations.swissprot_id is 'Swiss-Prot identifier.';
comment on column annotations.swissprot_name is 'Swiss-Prot name of the protein.';

insert into csd_state (created_at) values (make_timestamp(epoch_us(now())));
