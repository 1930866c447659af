alter table identifications add column q_value double;
alter table identifications add column verdict varchar;
comment on column identifications.q_value is
    'That of the protein or its group, or else of its best peptide match.';
comment on column identifications.verdict is
    'The rule that accepted or refused it. Null if it was imported without regard to q-values.';
comment on column identifications.is_accepted is
    'It is no decoy, and passes the file''s thresholds and the limit on q-values. Only these become annotations.';
