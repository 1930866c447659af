-- One row per place of the Rsample whose pI or weight was given: a spot, a band or the strip.
create view calibration_places as
select coalesce(rspots.x, given.x) as x, coalesce(rspots.y, given.y) as y, pi, mw_kda,
    false as is_band, false as is_strip
from calibration_points as given
left join rspots using (rspot_id)
union all
select round(avg(r_x), 6), round(avg(r_y), 6), pi, mw_kda, pi is null, pi is not null
from carried_marks
where why_unused is null
group by pi, mw_kda;

comment on view calibration_places is 'One row per place whose pI or molecular weight was given.';
comment on column calibration_places.x is 'In the Rsample''s coordinates.';
comment on column calibration_places.y is 'In the Rsample''s coordinates.';
comment on column calibration_places.pi is 'The isoelectric point, if it is known.';
comment on column calibration_places.mw_kda is 'The molecular weight in kDa, if it is known.';
comment on column calibration_places.is_band is 'It is the mean place of marker bands of this weight.';
comment on column calibration_places.is_strip is 'It is a place along the strip.';
