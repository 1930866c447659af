alter table analyses add column design varchar;
alter table analyses add column effect varchar;
comment on column analyses.design is 'What was done, in one sentence.';
comment on column analyses.effect is 'Of a comparison: what log2_fold_change holds, and its unit.';
