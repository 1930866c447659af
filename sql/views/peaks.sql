-- One row per peak of a mass spectrum.
create view peaks as
select
    samples.name as sample,
    spectra.spectrum_nbr,
    spectra.retention_seconds,
    spectra.ms_level,
    unnest(range(1, len(masses.numbers) + 1)) as peak_nbr,
    unnest(masses.numbers) as mz,
    unnest(heights.numbers) as intensity
from spectra
join samples using (sample_id)
join (from spectrum_arrays where name = 'mz') as masses using (sample_id, spectrum_nbr)
left join (from spectrum_arrays where name = 'intensity') as heights using (sample_id, spectrum_nbr);

comment on view peaks is 'One row per peak of a mass spectrum.';
comment on column peaks.sample is 'The sample''s name.';
comment on column peaks.spectrum_nbr is 'The spectrum''s position in its file, from 1.';
comment on column peaks.retention_seconds is 'The retention time.';
comment on column peaks.ms_level is 'Number of stages of mass analysis.';
comment on column peaks.peak_nbr is 'The peak''s position in the spectrum''s arrays, from 1.';
comment on column peaks.mz is 'Its m/z.';
comment on column peaks.intensity is 'Its intensity.';
