alter table spots add column charge integer;
comment on column spots.charge is
    'Of an LC-MS feature, below 0 for negative ions. Null if unknown.';
alter table spots add column n_isotopes integer;
comment on column spots.n_isotopes is 'Isotope peaks that make up an LC-MS feature.';
alter table segmentations add column mz_tolerance_ppm double;
comment on column segmentations.mz_tolerance_ppm is
    'How far the peaks of one LC-MS trace may lie apart.';
alter table pairings add column mz_tolerance_ppm double;
comment on column pairings.mz_tolerance_ppm is 'How far paired LC-MS features may lie apart.';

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
