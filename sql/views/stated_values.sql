-- One row per annotation and field that states a pI or a molecular weight, as tables' columns do.
create view stated_values as
with headings as (
    select
        name,
        regexp_replace(lower(name), '[^a-z0-9]', '', 'g') as plain,
        regexp_extract(
            plain,
            '^(theo[a-z]*?|calc[a-z]*?|pred[a-z]*?|expected|nominal|db|database|sequence)?'
            || '(exp|expt|exptl|experimental|obs|observed|meas|measured|app|apparent|est|estimated|gel|spot)?'
            || '(?:protein)?(pi|isoelectricpoint|mw|mr|mass|weight|mol(?:ecular)?(?:weight|wt|mass))'
            || '(?:in)?(k?da|k?d|k?daltons?|x?103)?(theo[a-z]*?|calc[a-z]*?|pred[a-z]*?)?'
            || '(exp|expt|exptl|experimental|obs|observed|meas|measured|app|apparent|est|estimated|gel)?'
            || '(?:in)?(k?da|k?d|k?daltons?)?$',
            ['theory', 'gel', 'what', 'unit', 'theory_after', 'gel_after', 'unit_after']
        ) as parts
    from (select distinct name from annotation_fields)
),

texts as (
    select
        rspot_id,
        annotation_nbr,
        name,
        case when parts.what in ('pi', 'isoelectricpoint') then 'pi' else 'mw_kda' end as quantity,
        -- Our own exports have the plain names.
        parts.gel || parts.gel_after <> '' or name in ('pi', 'mw_kda') as says_measured,
        -- A search engine's "Mass" is that of the sequence.
        parts.theory || parts.theory_after <> '' or (parts.what = 'mass' and not says_measured)
            as says_theoretical,
        value as text,
        regexp_extract(
            regexp_replace(lower(value), '[ ''’~]', '', 'g'),
            '^([0-9][0-9.,]*(?:e[+]?[0-9]+)?)(k?da?)?$',
            ['digits', 'unit']
        ) as cell,
        coalesce(nullif(cell['unit'], ''), parts.unit || parts.unit_after) as unit,
        quantity = 'mw_kda' and not regexp_matches(unit, '^k|3')
            and regexp_matches(cell['digits'], '^[0-9]{1,3}(,[0-9]{3})+(\.[0-9]+)?$') as has_thousands,
        try_cast(replace(cell['digits'], ',', case when has_thousands then '' else '.' end) as double)
            as number,
        case when quantity = 'mw_kda' and (unit like 'd%' or (unit = '' and number >= 1000))
            then 1000 else 1
        end as scale
    from annotation_fields
    join headings using (name)
    where headings.parts.what <> ''
),

numbers as (
    select
        *,
        case
            when quantity = 'pi' and number between 1 and 14 then number / scale
            when quantity = 'mw_kda' and number / scale between 1 and 5000 then number / scale
        end as amount,
        bool_or(says_measured) over own as has_measured,
        bool_or(says_theoretical) over own as has_theoretical
    from texts
    where not regexp_full_match(lower(text), '-?[01](\.0*)?|[-–]+|n\.?/?[ad]\.?|nan')  -- for no value
    window own as (partition by rspot_id, annotation_nbr, quantity)
)

select
    rspot_id,
    annotation_nbr,
    name as field,
    quantity,
    text,
    amount as value,
    -- A plain "pI" is whichever the annotation lacks. If it lacks both it is the gel's, unless it
    -- stands beside a protein and the strip gives that.
    says_theoretical or (
        not says_measured and not has_theoretical and (
            has_measured or (
                (rspot_id, annotation_nbr) in (select (rspot_id, annotation_nbr) from rspot_proteins)
                and quantity in (
                    select case when pi is null then 'mw_kda' else 'pi' end from scale_marks
                )
            )
        )
    ) as is_theoretical,
    not (says_measured or says_theoretical) as is_plain
from numbers
where says_measured or says_theoretical or not (has_measured and has_theoretical);

comment on view stated_values is 'One row per annotation and field that states a pI or a weight.';
comment on column stated_values.rspot_id is 'The Rspot.';
comment on column stated_values.annotation_nbr is 'Tells apart the proteins of one spot.';
comment on column stated_values.field is 'The field''s name, or the column''s heading.';
comment on column stated_values.quantity is 'pi or mw_kda.';
comment on column stated_values.text is 'As it was given.';
comment on column stated_values.value is 'A weight is in kDa. Null if it is no one plausible number.';
comment on column stated_values.is_theoretical is 'It is of the sequence. Else it is of the gel.';
comment on column stated_values.is_plain is 'Its heading does not say which of the two it is.';
