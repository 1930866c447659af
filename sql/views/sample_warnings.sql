-- One row per sample and thing that looks wrong with its scan, its alignment or its values.
create view sample_warnings as
with scans as (
    select name as sample, *
    from samples
    join accessions using (sample_id)
    join segmentations using (sample_id)
    where file is not null
),

saturated as (
    select sample, count(*) filter (saturated_share > 0.02) as n, count(*) as total
    from sample_spots
    group by sample
),

hollow as (
    select name from mask_parts join samples using (sample_id) where mask_parts.kind = 'hollow'
),

-- The stronger half of each aligned sample's spots, in a grid of four by four equal shares.
strong as (
    select sample_id, spot_nbr, y, ntile(4) over (partition by sample_id order by x) as grid_x
    from (
        from spots
        -- Much of an LC-MS run is solvent and noise, which no other run repeats.
        where sample_id in (select sample_id from pairings where mz_tolerance_ppm is null)
            and x is not null
            -- Nor does a blot repeat its stain.
            and not exists (from placements join csd_state on sample_id = rsample_id where is_unlike)
        qualify percent_rank() over (partition by sample_id order by density_prime) >= 0.5
    )
),

regions as (
    select sample_id, count(*) as total, count(pairs.s_spot_nbr) as paired
    from (select *, ntile(4) over (partition by sample_id, grid_x order by y) as grid_y from strong)
        as cells
    left join (select distinct sample_id as id, s_spot_nbr from pspots where code in ('SP', 'PP'))
        as pairs on pairs.id = cells.sample_id and pairs.s_spot_nbr = cells.spot_nbr
    group by sample_id, grid_x, grid_y
),

aligned as (
    select
        name as sample,
        sum(paired) / sum(total) as share,
        share < greatest(0.4, 0.65 * median(share) over ()) as is_poor,
        count(*) filter (total >= 8 and paired < 0.15 * total) as lost
    from regions
    join samples using (sample_id)
    group by name
),

readings as (
    select *, count(*) over (partition by response) as alike, count(*) over () - alike as others
    from scan_readings
),

hidden as (
    select name as sample, count(*) filter (is_masked) / count(*) as share
    from quantities
    join samples using (sample_id)
    group by name
),

unlike as (
    select sample, deviation, median(deviation) over () as usual, count(*) over () as n
    from sample_quality
    where not is_excluded and deviation > 0
)

select sample, 'lossy' as kind,
    'its file is compressed with loss, which alters faint spots' as message
from scans where is_lossy
union all
select sample, 'bit-depth',
    format('it has only {} bits per pixel, and 16 would measure faint spots better', bits)
from scans where bits <= 8
union all
select sample, 'dynamic-range',
    format('its strong spots are only {:.0f} times the noise. Stain or expose longer', dynamic_range)
from scans where dynamic_range < 15
union all
select sample, 'dynamic-range',
    format('its spots span only {} grey levels. Scan with more contrast', grey_levels)
from scans where dynamic_range >= 15 and grey_levels < case when bits > 8 then 256 else 64 end
union all
select sample, 'saturation',
    format(
        '{} of its {} spots are saturated{}, and their quantities are estimates',
        n,
        total,
        case when sample in (from hollow) then ' or hollow' else '' end
    )
from saturated where n > 0.005 * total
union all
select sample, 'response',
    format(
        'it was judged to be {}, unlike {} of the other scans, so their strong spots will differ. '
        || 'If all were made alike, set scan_response for all',
        response,
        others
    )
from readings where is_guessed and others >= alike
union all
select sample, 'mask',
    format('its mask hides {:.0f}% of the Rspots. Check its outlines picture', 100 * share)
from hidden where share > 0.15
union all
select distinct sample, 'ladder',
    format('its ladder gives no weights, as {}. Give it again or undo it: o2pdb ladder', why_unused)
from ladder_bands where why_unused is not null
union all
select distinct sample, 'strip',
    format('its strip gives no pI, as {}. Give it again or undo it: o2pdb strip', why_unused)
from strip_marks where why_unused is not null
union all
select sample, 'alignment',
    format('only {:.0f}% of its strong spots are paired. Check its overlay', 100 * share)
from aligned where is_poor
union all
select sample, 'alignment',
    format('hardly a spot is paired in {} of its 16 regions. Check its overlay', lost)
from aligned where not is_poor and lost > 0
union all
select sample, 'alignment',
    format(
        'its spots do not meet those of the other gels around {}. Check its overlay',
        string_agg(format('({}, {})', (x1 + x2) // 2, (y1 + y2) // 2), ', ' order by region_nbr)
    )
from doubtful_regions group by sample
union all
select name, 'marks',
    'it came without its flags, so flagged, empty and control features count in statistics'
from samples
where kind = 'array' and not is_removed and sample_id not in (select sample_id from array_features)
union all
select sample, 'outlier',
    format('it differs from the other samples {:.1f} times as much as is usual here', deviation / usual)
from unlike where n >= 4 and deviation > greatest(2.2 * usual, 0.2);

comment on view sample_warnings is
    'One row per sample and thing that looks wrong with its scan, its alignment or its values.';
comment on column sample_warnings.sample is 'The sample''s name.';
comment on column sample_warnings.kind is
    'lossy, bit-depth, dynamic-range, saturation, response, mask, ladder, strip, alignment, marks or outlier.';
comment on column sample_warnings.message is 'The warning.';
