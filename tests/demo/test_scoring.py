import pandas as pd

from o2pdb.demo.scoring import all_proteins


def test_faint_proteins_count_among_all():
    truth = pd.DataFrame({"protein": range(4), "x": [0, 20, 40, 60], "effect": [1, 1, 0, 0]})
    truth = truth.assign(sample="a", condition="c", y=0, sx=2, volume=1, loading=1)
    truth["is_clear"] = [True, False, True, True]
    expression = pd.DataFrame({"rspot_id": range(3), "x": [0, 40, 60], "y": 0, "sample": "a"})
    tests = pd.DataFrame({"rspot_id": range(3), "q_value": [0, 0, 1], "log2_fold_change": 1})
    assert all_proteins(tests, expression.assign(normalized=1.0), truth) == {
        "clear_proteins": 0.75,
        "all_within_15_percent": 0.75,
        "all_changes_found": 0.5,
        "all_changes_false": 0.5,
    }
