-- One row per protein of an Rspot that has a theoretical pI or weight, beside the gel's.
create view theoretical_values as
with theory as (
    select
        rspot_id,
        annotation_nbr,
        avg(value) filter (quantity = 'pi') as theoretical_pi,
        avg(value) filter (quantity = 'mw_kda') as theoretical_mw_kda
    from stated_values
    where is_theoretical and value is not null
    group by rspot_id, annotation_nbr
)

select
    rspot_id,
    annotation_nbr,
    protein,
    pi,
    theoretical_pi,
    mw_kda,
    theoretical_mw_kda,
    nullif(
        concat_ws(
            ' and ',
            case
                when pi < theoretical_pi - 1 then 'more acidic'
                when pi > theoretical_pi + 1 then 'more basic'
            end,
            case
                when mw_kda < theoretical_mw_kda / 1.3 then 'lighter'
                when mw_kda > theoretical_mw_kda * 1.3 then 'heavier'
            end
        ),
        ''
    ) as departure
from theory
join rspot_calibration using (rspot_id)
left join rspot_proteins using (rspot_id, annotation_nbr);

comment on view theoretical_values is
    'One row per protein of an Rspot that has a theoretical pI or weight, beside the gel''s.';
comment on column theoretical_values.rspot_id is 'The Rspot.';
comment on column theoretical_values.annotation_nbr is 'Tells apart the proteins of one spot.';
comment on column theoretical_values.protein is 'Its best name.';
comment on column theoretical_values.pi is 'On the gel.';
comment on column theoretical_values.theoretical_pi is 'Of the sequence.';
comment on column theoretical_values.mw_kda is 'On the gel.';
comment on column theoretical_values.theoretical_mw_kda is 'Of the sequence.';
comment on column theoretical_values.departure is
    'How it lies, if over 1 pH unit or 1.3 times from theory: more acidic, lighter, ... Else null.';
