def test_every_field_of_the_ssf_is_filled(analysed):
    of_gels = analysed.sql("select * exclude (charge, n_isotopes) from spots")
    assert of_gels.notna().all(axis=None)
    summaries = analysed.sql(
        "select columns(lambda c: not regexp_matches(c, '^m(..|z)_')) from segmentations"
    )
    assert summaries.notna().all(axis=None)
