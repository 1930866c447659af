-- One row per spectrum, with the precursor that the file lists first.
create view sample_spectra as
select
    samples.name as sample,
    spectra.spectrum_nbr,
    spectra.sequence_nbr,
    spectra.retention_seconds,
    spectra.spectrum_type,
    spectra.ms_level,
    spectra.polarity,
    spectra.n_peaks,
    ions.mz as precursor_mz,
    ions.charge as precursor_charge,
    ms_runs.instrument,
    ms_runs.source_file
from spectra
join samples using (sample_id)
join ms_runs using (sample_id)
left join (from precursors where precursor_nbr = 1) as ions using (sample_id, spectrum_nbr);

comment on view sample_spectra is
    'One row per spectrum, with the precursor that the file lists first.';
comment on column sample_spectra.sample is 'The sample''s name.';
comment on column sample_spectra.spectrum_nbr is 'The spectrum''s position in its file, from 1.';
comment on column sample_spectra.sequence_nbr is 'The scan number, if the file gives one.';
comment on column sample_spectra.retention_seconds is 'The retention time.';
comment on column sample_spectra.spectrum_type is 'centroid, profile or unknown; series for AnIML.';
comment on column sample_spectra.ms_level is 'Number of stages of mass analysis.';
comment on column sample_spectra.polarity is 'positive or negative.';
comment on column sample_spectra.n_peaks is 'Length of its arrays.';
comment on column sample_spectra.precursor_mz is 'The m/z of the isolated ion.';
comment on column sample_spectra.precursor_charge is 'Its charge state.';
comment on column sample_spectra.instrument is 'The instrument''s name or model.';
comment on column sample_spectra.source_file is 'The original raw data file.';
