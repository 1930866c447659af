"""Views, on numbers that can be checked by hand."""

import numpy as np
import pandas as pd

from support.paths import ROOT
from support.queries import plain_rows


def test_averages_sums_and_the_wide_matrix(small_table):
    small_table.define("condition-list", "back", ["b", "a"])
    small_table.define("ptm-group", "train", [1, 3])
    assert plain_rows(
        small_table,
        "select n_samples, n_present, mean_quantity, round(sd_quantity ** 2), mean_x "
        "from csamples where rspot_id < 4 order by rspot_id, condition",
    ) == [
        *[(2, 2, 20, 200, 100), (2, 2, 50, 200, 100), (2, 2, 2, 2, 200)],
        *[(2, 0, 0, 0, 200), (1, 1, 5, None, 300), (2, 2, 8, 2, 300)],
    ]
    profile = (
        "select position, condition, mean from condition_profiles where rspot_id = 1 order by 1"
    )
    assert plain_rows(small_table, profile) == [(1, "b", 50), (2, "a", 20)]
    summed = "select n_present, quantity from ptm_expression order by sample"
    assert plain_rows(small_table, summed) == [(2, 15), (1, 30), (2, 47), (2, 69)]
    assert plain_rows(
        small_table, "select a1, a2, b2 from expression_matrix where rspot_id = 3"
    ) == [(5, None, 9)]
    assert plain_rows(small_table, "select n_samples, n_rspots, n_spots, n_ep from totals") == [
        (4, 4, 13, 3)
    ]
    quality = "select n_present, n_absent, total_quantity from sample_quality where sample = 'b1'"
    assert plain_rows(small_table, quality) == [(3, 1, 49)]
    small_table.exclude("a2")
    assert plain_rows(small_table, profile) == [(1, "b", 50), (2, "a", 10)]


def test_every_example_query_finds_something(project):
    project.define("condition-list", "course", ["control", "treated"])
    project.define("rspot-list", "steady", [1, 2, 3, 4])
    project.define("ptm-group", "train", [5, 6])
    project.compare("control", "treated")
    examples = sorted((ROOT / "sql" / "examples").glob("*.sql"))
    assert len(examples) > 4
    assert [
        each.name for each in examples if not plain_rows(project, each.read_text("utf-8"))
    ] == []


def test_a_csamples_positions_are_in_the_rsamples_coordinates(project):
    query = "select mean_x, mean_y, sd_x, sd_y, x, y from csamples join rspots using (rspot_id)"
    before = project.sql(f"{query} order by condition, rspot_id")
    assert np.hypot(before["mean_x"] - before["x"], before["mean_y"] - before["y"]).median() < 0.7
    assert 0.01 < before["sd_x"].median() < 0.7
    project.sql(  # as if this gel had been scanned on its side, at twice the resolution
        "update rspot_members set x = 2 * y + 50, y = 900 - 2 * x "
        "where sample_id = (select sample_id from samples where name = 'treated-2')",
        write=True,
    )
    after = project.sql(f"{query} order by condition, rspot_id")
    pd.testing.assert_frame_equal(after, before, atol=1e-6)
