import json

import numpy as np

from support.table_projects import by_rspot, simulated


def test_results_are_stored_and_go_out_of_date(tmp_path):
    project = simulated(tmp_path, {"a": 3, "b": 3}, 50)
    project.compare("a", "b", test="welch")
    project.compare("a", "b")
    result = by_rspot(project.compare("a", "b"))
    stored = by_rspot(project.sql("from comparisons where comparison = 'b vs a' and is_current"))
    columns = ["log2_fold_change", "p_value", "q_value", "ci_low", "n_a"]
    np.testing.assert_array_equal(stored[columns], result[columns])
    analyses = project.sql("from stored_analyses order by analysis")
    assert analyses["analysis"].tolist() == ["b vs a", "b vs a (welch)"]
    assert json.loads(analyses["parameters"][0])["samples"]["a"] == ["a-1", "a-2", "a-3"]
    project.exclude("a-1")
    assert not project.sql("from stored_analyses")["is_current"].any()


def test_a_result_goes_out_of_date_with_the_list_that_it_used(tmp_path):
    project = simulated(tmp_path, {"a": 2, "b": 2}, 9)
    project.define("rspot-list", "Mine", [1, 2, 3])
    for options in ({}, {"filters": {"rspots": "mine"}}, {"normalize": "reference:mine"}):
        project.compare("a", "b", **options)
    current = "select distinct comparison from comparisons where is_current"
    project.define("rspot-list", "other", [4])
    assert len(project.sql(current)) == 3
    project.define("rspot-list", "Mine", [1, 2, 4])
    assert project.sql(current)["comparison"].tolist() == ["b vs a"]
