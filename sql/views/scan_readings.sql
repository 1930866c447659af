-- One row per scan: how its grey levels were turned into protein, and why.
create view scan_readings as
with judged as (
    select
        name as sample,
        format,
        bits,
        polarity,
        coalesce(response, 'linear') as own,
        coalesce(response_reason, 'an earlier release read it') as own_reason,
        -- One gel that is read unlike its fellows would differ from them in every strong spot.
        case when is_response_guessed then avg((own = 'linear')::integer) over alike end
            as linear_share
    from accessions
    join samples using (sample_id)
    where polarity is not null and file is not null and not is_removed
    window alike as (partition by is_response_guessed, bits > 8)
)

select
    sample,
    format,
    bits,
    polarity,
    case
        when linear_share is null then own
        when linear_share > 0.5 then 'linear'
        else 'optical-density'
    end as response,
    case when response = own then own_reason else 'the other scans are read so' end as reason,
    linear_share is not null as is_guessed
from judged;

comment on view scan_readings is 'One row per scan: how its grey levels were turned into protein, and why.';
comment on column scan_readings.sample is 'The sample''s name.';
comment on column scan_readings.format is 'The file''s format.';
comment on column scan_readings.bits is 'Bits per pixel and channel.';
comment on column scan_readings.polarity is 'How it looks: dark-on-light or light-on-dark.';
comment on column scan_readings.response is
    'optical-density: the logarithm of the light was taken. linear: the values were taken as they are.';
comment on column scan_readings.reason is 'Why.';
comment on column scan_readings.is_guessed is
    'It was judged from the images, and not known from the file or a setting.';
