-- One row per place along the strip with a given pH, and where it would lie on the Rsample.
create view strip_marks as
select sample, pi as ph, x, y, r_x, r_y, is_assumed, why_unused
from carried_marks
where pi is not null;

comment on view strip_marks is 'One row per place along the strip with a given pH.';
comment on column strip_marks.sample is 'The sample on whose scan it was given.';
comment on column strip_marks.ph is 'As given.';
comment on column strip_marks.x is 'In the sample''s own coordinates.';
comment on column strip_marks.y is 'Halfway down its spots.';
comment on column strip_marks.r_x is 'In the Rsample''s coordinates.';
comment on column strip_marks.r_y is 'In the Rsample''s coordinates.';
comment on column strip_marks.is_assumed is 'The strip was taken to end where the spots do.';
comment on column strip_marks.why_unused is 'Why it calibrates nothing. Null if it does.';
