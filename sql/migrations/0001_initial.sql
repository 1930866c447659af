-- Foreign keys point only at samples and conditions. DuckDB cannot delete a row and the rows
-- that refer to it in one transaction, which is how every other table is replaced.

create table csd_state (
    only_row boolean primary key default true check (only_row),
    created_at timestamp not null,
    rsample_id integer,
    normalization varchar not null default 'median-ratio',
    last_rspot_id integer not null default 0,
    is_current boolean not null default true,
    definitions_hash varchar,
    normalization_list varchar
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
comment on column csd_state.normalization_list is
    'The name of the Rspot list that the normalisation by reference spots uses.';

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
    density_units varchar,
    page integer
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
comment on column accessions.page is 'Which page of a multi-page TIFF, from 1. Null for one image.';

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
    above_max_range integer,
    dynamic_range double,
    grey_levels integer,
    mz_tolerance_ppm double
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
comment on column segmentations.dynamic_range is 'Height of the strong spots over the noise.';
comment on column segmentations.grey_levels is
    'Grey levels between the background and the strong spots. Null for a float image.';
comment on column segmentations.mz_tolerance_ppm is
    'How far the peaks of one LC-MS trace may lie apart.';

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
    charge integer,
    n_isotopes integer,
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
comment on column spots.charge is
    'Of an LC-MS feature, below 0 for negative ions. Null if unknown.';
comment on column spots.n_isotopes is 'Isotope peaks that make up an LC-MS feature.';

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
    mz_tolerance_ppm double,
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
comment on column pairings.mz_tolerance_ppm is 'How far paired LC-MS features may lie apart.';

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
    is_erspot boolean not null,
    is_joined boolean default false
);
comment on table rspots is 'One protein spot across all samples.';
comment on column rspots.rspot_id is 'Key. It stays with the spot when the database is rebuilt.';
comment on column rspots.x is 'In the Rsample''s coordinates.';
comment on column rspots.y is 'In the Rsample''s coordinates.';
comment on column rspots.is_erspot is 'The Rsample has no spot of its own here.';
comment on column rspots.is_joined is 'A run added it to an imported composite database.';

create table rspot_members (
    sample_id integer references samples,
    rspot_id integer,
    spot_nbr integer,
    code varchar,
    x double,
    y double,
    is_joined boolean default false,
    warp_x double,
    warp_y double,
    is_rejected boolean default false,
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
comment on column rspot_members.is_joined is 'A run added it to an imported composite database.';
comment on column rspot_members.warp_x is 'Where the refined warp puts the Rspot in this sample.';
comment on column rspot_members.warp_y is 'Where the refined warp puts the Rspot in this sample.';
comment on column rspot_members.is_rejected is
    'A user broke its pair, so what lies at its place in this sample is not measured as it.';

create table quantities (
    sample_id integer references samples,
    rspot_id integer,
    quantity double,
    volume double,
    standard_error double,
    quality double,
    saturated_share double,
    primary key (sample_id, rspot_id)
);
comment on table quantities is
    'Quantities that were measured for an Rspot or imported. Where there is no row, the own spot''s D′ serves.';
comment on column quantities.sample_id is 'The sample.';
comment on column quantities.rspot_id is 'The Rspot.';
comment on column quantities.quantity is
    'In the sample''s units of density, not normalised. Null if it cannot be measured.';
comment on column quantities.volume is
    'The measured volume. It differs from the quantity only in DIGE, where that is a ratio.';
comment on column quantities.standard_error is 'Of the quantity, from the image''s noise.';
comment on column quantities.quality is
    'From 0 to 1: how much of the spot the fit explains, rather than noise or misfit.';
comment on column quantities.saturated_share is
    'Share of the volume that lies on saturated pixels and is extrapolated.';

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

create table rspot_shapes (
    rspot_id integer primary key,
    sx double not null,
    sy double not null,
    skew_x double not null,
    skew_y double not null,
    shear double not null,
    is_placed boolean default false
);
comment on table rspot_shapes is 'The shape of each Rspot on the fused image, with the gel upright.';
comment on column rspot_shapes.rspot_id is 'The Rspot.';
comment on column rspot_shapes.sx is 'SD in x, in the Rsample''s pixels.';
comment on column rspot_shapes.sy is 'SD in y, in the Rsample''s pixels.';
comment on column rspot_shapes.skew_x is 'The right half has the SD sx * (1 + skew_x), the left sx * (1 - skew_x).';
comment on column rspot_shapes.skew_y is 'The same for the lower and upper half.';
comment on column rspot_shapes.shear is 'How far the spot leans to the right per pixel down.';
comment on column rspot_shapes.is_placed is 'A user put it there, by adding or splitting.';

create table ms_runs (
    sample_id integer references samples,
    format varchar not null,
    source_file varchar,
    instrument varchar,
    primary key (sample_id)
);
comment on table ms_runs is 'Where each sample''s spectra came from.';
comment on column ms_runs.sample_id is 'The sample.';
comment on column ms_runs.format is 'mzML, mzXML, mzData or AnIML.';
comment on column ms_runs.source_file is 'The original raw data file, as the peak list names it.';
comment on column ms_runs.instrument is 'The instrument''s name or model.';

create table ms_software (
    sample_id integer references samples,
    software_nbr integer,
    name varchar not null,
    version varchar,
    primary key (sample_id, software_nbr)
);
comment on table ms_software is 'The programs that made each peak list.';
comment on column ms_software.sample_id is 'The sample.';
comment on column ms_software.software_nbr is 'Position in the file, from 1.';
comment on column ms_software.name is 'The program.';
comment on column ms_software.version is 'Its version.';

create table spectra (
    sample_id integer references samples,
    spectrum_nbr integer,
    native_id varchar,
    sequence_nbr bigint,
    retention_seconds double,
    spectrum_type varchar not null,
    ms_level integer,
    polarity varchar,
    n_peaks integer not null,
    primary key (sample_id, spectrum_nbr)
);
comment on table spectra is 'One row per mass spectrum, or per AnIML series set.';
comment on column spectra.sample_id is 'The sample.';
comment on column spectra.spectrum_nbr is 'The spectrum''s position in its file, from 1.';
comment on column spectra.native_id is 'What the file calls it.';
comment on column spectra.sequence_nbr is 'The scan number, if the file gives one.';
comment on column spectra.retention_seconds is 'The retention time.';
comment on column spectra.spectrum_type is 'centroid, profile or unknown; series for AnIML.';
comment on column spectra.ms_level is
    'Number of stages of mass analysis. Null if it is no mass spectrum.';
comment on column spectra.polarity is 'positive or negative.';
comment on column spectra.n_peaks is 'Length of its first array.';

create table precursors (
    sample_id integer references samples,
    spectrum_nbr integer,
    precursor_nbr integer,
    ms_level integer,
    parent_id varchar,
    mz double,
    charge integer,
    intensity double,
    isolation_width double,
    activation varchar,
    activation_energy double,
    primary key (sample_id, spectrum_nbr, precursor_nbr)
);
comment on table precursors is 'The ion that was isolated at each stage of a spectrum.';
comment on column precursors.sample_id is 'The sample.';
comment on column precursors.spectrum_nbr is 'The spectrum''s position in its file, from 1.';
comment on column precursors.precursor_nbr is 'Position among the spectrum''s precursors, from 1.';
comment on column precursors.ms_level is
    'The stage at which it was isolated, if the file says or implies it.';
comment on column precursors.parent_id is 'The native_id of the spectrum that it was chosen from.';
comment on column precursors.mz is 'Its m/z.';
comment on column precursors.charge is 'Its charge state.';
comment on column precursors.intensity is 'Its intensity.';
comment on column precursors.isolation_width is 'Full width of the isolation window, in m/z.';
comment on column precursors.activation is 'How it was fragmented.';
comment on column precursors.activation_energy is 'In the file''s units.';

create table spectrum_arrays (
    sample_id integer references samples,
    spectrum_nbr integer,
    name varchar,
    array_nbr integer not null,
    data_type varchar not null,
    unit varchar,
    numbers double[],
    texts varchar[],
    primary key (sample_id, spectrum_nbr, name)
);
comment on table spectrum_arrays is 'The arrays of each spectrum, in the order of the file.';
comment on column spectrum_arrays.sample_id is 'The sample.';
comment on column spectrum_arrays.spectrum_nbr is 'The spectrum''s position in its file, from 1.';
comment on column spectrum_arrays.name is 'mz, intensity, or the file''s name for a further array.';
comment on column spectrum_arrays.array_nbr is 'Position among the spectrum''s arrays, from 1.';
comment on column spectrum_arrays.data_type is
    'As in the file: float32, float64, int32, int64, boolean or string.';
comment on column spectrum_arrays.unit is 'As the file names it.';
comment on column spectrum_arrays.numbers is 'The values, unless they are text.';
comment on column spectrum_arrays.texts is
    'The values, if they are text or whole numbers that a double cannot hold.';

create table array_features (
    sample_id integer references samples,
    rspot_id integer,
    block_nbr integer not null,
    row_nbr integer not null,
    column_nbr integer not null,
    name varchar,
    id varchar,
    description varchar,
    flag integer,
    mark varchar,
    foreground double,
    background double,
    primary key (sample_id, rspot_id)
);
comment on table array_features is 'Each feature of a protein array, at each wavelength.';
comment on column array_features.sample_id is 'The sample.';
comment on column array_features.rspot_id is
    'The Rspot, which stands for one position on the slides.';
comment on column array_features.block_nbr is 'Its block.';
comment on column array_features.row_nbr is 'Its row in the block.';
comment on column array_features.column_nbr is 'Its column in the block.';
comment on column array_features.name is 'The name of what was printed there.';
comment on column array_features.id is 'Its identifier.';
comment on column array_features.description is 'What the file says of it.';
comment on column array_features.flag is
    'GenePix''s flag: 100 good, 0 none, -50 not found, -75 absent, -100 bad.';
comment on column array_features.mark is
    'Why it stays out of statistics: flagged, empty or control. Else null.';
comment on column array_features.foreground is 'Median intensity of the feature.';
comment on column array_features.background is 'Median intensity around it.';

create table identifications (
    hit_id integer,
    file varchar not null,
    rspot_id integer,
    spot varchar,
    accession varchar not null,
    description varchar,
    score double,
    is_accepted boolean not null,
    primary key (hit_id)
);
comment on table identifications is
    'The proteins that mzTab and mzIdentML files report, attached or not.';
comment on column identifications.hit_id is 'Key, in the order of import.';
comment on column identifications.file is 'The file''s name.';
comment on column identifications.rspot_id is 'The Rspot that it was found in, if known.';
comment on column identifications.spot is 'The spot as the file names it.';
comment on column identifications.accession is 'The protein, as the file names it.';
comment on column identifications.description is 'What the file says of it.';
comment on column identifications.score is 'The search engine''s score of the protein.';
comment on column identifications.is_accepted is
    'It passes the file''s threshold and is no decoy. Only these become annotations.';

create table reference_rspots (
    reference varchar,
    reference_rspot_id integer,
    x double,
    y double,
    protein varchar,
    uniprot_id varchar,
    rspot_id integer,
    code varchar,
    primary key (reference, reference_rspot_id)
);
comment on table reference_rspots is
    'The Rspots of each imported reference map, and their partners here.';
comment on column reference_rspots.reference is 'The map''s project and database.';
comment on column reference_rspots.reference_rspot_id is 'The Rspot''s id in the map.';
comment on column reference_rspots.x is 'In the map''s coordinates.';
comment on column reference_rspots.y is 'In the map''s coordinates.';
comment on column reference_rspots.protein is 'As the map has it.';
comment on column reference_rspots.uniprot_id is 'As the map has it.';
comment on column reference_rspots.rspot_id is 'Its partner in this database, if it has one.';
comment on column reference_rspots.code is 'SP or PP. Annotations are transferred only along SP.';

create table xl_searches (
    search_id integer,
    name varchar not null,
    sample_id integer references samples,
    rspot_id integer,
    fasta_filename varchar not null,
    content_hash varchar not null,
    document blob not null,
    primary key (search_id)
);
comment on table xl_searches is 'One cross-link search of a spot or a sample.';
comment on column xl_searches.search_id is 'Key.';
comment on column xl_searches.name is 'Its file''s name without the extension.';
comment on column xl_searches.sample_id is 'The sample that was searched, if known.';
comment on column xl_searches.rspot_id is 'The Rspot that was searched, if known.';
comment on column xl_searches.fasta_filename is 'The protein database.';
comment on column xl_searches.content_hash is 'SHA-256 of the proxl document.';
comment on column xl_searches.document is
    'The proxl document, compressed with zlib. It has what no column holds.';

create table xl_programs (
    search_id integer,
    program varchar,
    version varchar,
    primary key (search_id, program)
);
comment on table xl_programs is 'The programs of each search.';
comment on column xl_programs.search_id is 'The search.';
comment on column xl_programs.program is 'The program''s name.';
comment on column xl_programs.version is 'Its version.';

create table xl_score_types (
    search_id integer,
    program varchar,
    level varchar,
    name varchar,
    description varchar,
    filter_direction varchar,
    is_default_filter boolean not null,
    default_filter_value double,
    primary key (search_id, program, level, name)
);
comment on table xl_score_types is 'The scores and notes that each program gives.';
comment on column xl_score_types.search_id is 'The search.';
comment on column xl_score_types.program is 'The program.';
comment on column xl_score_types.level is 'What it is said of: psm, psm_per_peptide or peptide.';
comment on column xl_score_types.name is 'The score''s name.';
comment on column xl_score_types.description is 'What it means.';
comment on column xl_score_types.filter_direction is
    'above or below: where good values lie. Null for a note.';
comment on column xl_score_types.is_default_filter is 'It filters unless the user says otherwise.';
comment on column xl_score_types.default_filter_value is 'The worst value that passes.';

create table xl_linkers (
    search_id integer,
    linker_nbr integer,
    name varchar not null,
    crosslink_masses double[],
    monolink_masses double[],
    primary key (search_id, linker_nbr)
);
comment on table xl_linkers is 'The cross-linkers of each search.';
comment on column xl_linkers.search_id is 'The search.';
comment on column xl_linkers.linker_nbr is 'Position in the search, from 1.';
comment on column xl_linkers.name is 'The linker.';
comment on column xl_linkers.crosslink_masses is 'What it adds when both ends react, in Da.';
comment on column xl_linkers.monolink_masses is 'What it adds when one end reacts, in Da.';

create table xl_peptides (
    search_id integer,
    reported_peptide_nbr integer,
    peptide_nbr integer,
    reported_peptide varchar not null,
    link_type varchar not null,
    sequence varchar not null,
    linked_positions integer[] not null,
    modifications varchar,
    primary key (search_id, reported_peptide_nbr, peptide_nbr)
);
comment on table xl_peptides is 'The one or two peptides of each reported peptide.';
comment on column xl_peptides.search_id is 'The search.';
comment on column xl_peptides.reported_peptide_nbr is
    'The reported peptide''s position in the search, from 1.';
comment on column xl_peptides.peptide_nbr is '1, or 2 for the other side of a cross-link.';
comment on column xl_peptides.reported_peptide is 'As the program writes it.';
comment on column xl_peptides.link_type is 'crosslink, looplink or unlinked.';
comment on column xl_peptides.sequence is 'The peptide''s residues.';
comment on column xl_peptides.linked_positions is
    'The linked residues, counted from 1 in the peptide.';
comment on column xl_peptides.modifications is 'Such as 6:138.0681, with semicolons between.';

create table xl_psms (
    search_id integer,
    reported_peptide_nbr integer,
    psm_nbr integer,
    scan_file varchar,
    scan_nbr bigint,
    charge integer,
    linker_mass double,
    primary key (search_id, psm_nbr)
);
comment on table xl_psms is 'The spectra that match each reported peptide.';
comment on column xl_psms.search_id is 'The search.';
comment on column xl_psms.reported_peptide_nbr is
    'The reported peptide''s position in the search, from 1.';
comment on column xl_psms.psm_nbr is 'Position in the search, from 1.';
comment on column xl_psms.scan_file is 'The spectrum''s file.';
comment on column xl_psms.scan_nbr is 'The spectrum''s scan number.';
comment on column xl_psms.charge is 'Of the precursor.';
comment on column xl_psms.linker_mass is 'In Da.';

create table xl_scores (
    search_id integer,
    reported_peptide_nbr integer,
    psm_nbr integer,
    program varchar,
    name varchar,
    number double,
    text varchar,
    primary key (search_id, reported_peptide_nbr, psm_nbr, program, name)
);
comment on table xl_scores is 'The scores and notes of PSMs and reported peptides.';
comment on column xl_scores.search_id is 'The search.';
comment on column xl_scores.reported_peptide_nbr is
    'The reported peptide''s position in the search, from 1.';
comment on column xl_scores.psm_nbr is 'The PSM, or 0 for the reported peptide as a whole.';
comment on column xl_scores.program is 'The program.';
comment on column xl_scores.name is 'The score''s name.';
comment on column xl_scores.number is 'The value of a score.';
comment on column xl_scores.text is 'The value of a note.';

create table xl_proteins (
    search_id integer,
    protein_nbr integer,
    name varchar,
    description varchar,
    sequence varchar not null,
    primary key (search_id, protein_nbr, name)
);
comment on table xl_proteins is 'The proteins that each search matched, under each of their names.';
comment on column xl_proteins.search_id is 'The search.';
comment on column xl_proteins.protein_nbr is 'Position in the search, from 1.';
comment on column xl_proteins.name is 'As in the FASTA file.';
comment on column xl_proteins.description is 'As in the FASTA file.';
comment on column xl_proteins.sequence is 'Its residues.';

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
comment on column edits.previous is
    'As JSON, what it replaced, which undoing puts back, and the spots that it was made beside.';
comment on column edits.description is 'The edit in words.';
comment on column edits.made_at is 'In UTC.';

create table overridden_conditions (
    sample_id integer references samples,
    origin varchar,
    name varchar,
    primary key (sample_id, origin, name)
);
comment on table overridden_conditions is
    'What the sheet or an import says of a sample, where an edit or the sheet overrides it.';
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

insert into csd_state (created_at) values (make_timestamp(epoch_us(now())));
