import shutil


def test_a_renamed_file_is_the_same_sample(project):
    project.exclude("treated-2")
    before = project.sql(
        "select quantity from expression where sample = 'treated-2' order by rspot_id"
    )
    shutil.move(project.path / "ppx" / "treated-2.tif", project.path / "ppx" / "torn.tif")
    sheet = project.path / "samples.csv"
    sheet.write_text(sheet.read_text().replace("treated-2", "torn"))
    assert not {"segment", "pair", "build"} & set(stages_redone(project))
    assert project.sql("select sample from sample_quality where is_excluded").iloc[0, 0] == "torn"
    after = project.sql("select quantity from expression where sample = 'torn' order by rspot_id")
    assert after.equals(before)
    assert "torn" in project.sql("from expression_matrix")


def stages_redone(project):
    query = "select stage, max(finished_at) from steps group by stage"
    before = dict(project.sql(query).to_numpy().tolist())
    project.run()
    return [stage for stage, at in project.sql(query).to_numpy().tolist() if at != before[stage]]
