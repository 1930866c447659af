"""Rows say when they rest on poor values or on a neighbour."""

import numpy as np

from o2pdb.demo.tables import simulate_table
from support.table_projects import by_rspot, imported


def test_a_weak_spot_that_changes_with_a_strong_one_beside_it(tmp_path):
    table, sheet = simulate_table({"a": 4, "b": 4}, 100)
    table.loc[[1, 2, 11, 50]] = np.outer([1e6, 2e4, 9e5, 2e4], [1] * 4 + [3] * 4) * (
        1 + np.arange(8) / 99
    )
    table = table.assign(x=10 * ((table.index - 1) % 10), y=10 * ((table.index - 1) // 10))
    project = imported(tmp_path, table, sheet, "none")
    project.define("rspot-list", "some", [2, 11, 50])
    result = by_rspot(project.compare("a", "b", filters={"rspots": "some"}))
    assert result["caution"].dropna().to_dict() == {2: "may only follow its stronger neighbour 1"}


def test_a_neighbour_that_switches_on_is_strong_where_it_is_on(tmp_path):
    table, sheet = simulate_table({"a": 4, "b": 4}, 100)
    table.loc[[1, 2]] = np.repeat([[1e3, 4e5], [2e4, 4e4]], 4, axis=1) * (1 + np.arange(8) / 99)
    table = table.assign(x=10 * ((table.index - 1) % 10), y=10 * ((table.index - 1) // 10))
    cautions = by_rspot(imported(tmp_path, table, sheet, "none").compare("a", "b"))["caution"]
    assert cautions[[1, 2]].dropna().to_dict() == {2: "may only follow its stronger neighbour 1"}


def test_saturated_doubtful_and_masked_values_of_the_compared_samples(tmp_path):
    project = imported(tmp_path, *simulate_table({"a": 2, "b": 2, "c": 2}, 12))
    project.sql(
        "insert into quantities (sample_id, rspot_id, quantity, saturated_share, is_doubtful, "
        "is_masked) values (1, 1, 9, 0.3, true, false), (2, 1, 9, 0.3, false, false), "
        "(3, 2, null, 0, true, true), (5, 3, 9, 0.3, true, false), (1, 4, 9, 0.01, false, false)",
        write=True,
    )
    expected = {
        1: "saturated on 2 of 4 gels; doubtfully aligned on 1 of 4 gels",
        2: "masked on 1 of 4 gels",
    }
    assert by_rspot(project.compare("a", "b"))["caution"].dropna().to_dict() == expected
    assert by_rspot(project.sql("from comparisons"))["caution"].dropna().to_dict() == expected
