import pandas as pd
import pytest

from o2pdb.building.measured_parts import add_up_parts


def test_merged_ratios_are_the_ratio_of_the_summed_volumes():
    parts = {"rspot_id": [7, 7, 0], "volume": [30.0, 10, 5], "quantity": [3.0, 0.5, 1]}
    rest = {"standard_error": 0.0, "quality": [1, 0.6, 0], "saturated_share": 0.0}
    (row,) = add_up_parts(pd.DataFrame(parts | rest), is_ratio=True).itertuples()
    assert (row.rspot_id, row.quantity, row.quality) == pytest.approx((7, 40 / 30, 0.9))
