import numpy as np
import pytest

from o2pdb import O2pdbError
from support.spot_tables import read, save, volumes

LOGS = {"2": np.log2, "10": np.log10, "e": np.log}


@pytest.mark.parametrize("base", LOGS)
@pytest.mark.parametrize("divisor", [1, 500])
def test_logarithms_are_asked_about_and_then_undone(tmp_path, base, divisor):
    table = volumes(100) / divisor
    path = save(tmp_path / "a.csv", LOGS[base](table))
    with pytest.raises(O2pdbError, match=r"look like logarithms.*--log 2"):
        read(path)
    np.testing.assert_allclose(read(path, log=base).frame, table)
    np.testing.assert_allclose(read(path, log="none").frame, LOGS[base](table))


@pytest.mark.parametrize("seed", range(5))
def test_percentages_and_ratios_are_no_logarithms(tmp_path, seed):
    table = volumes(15 * (seed + 1), seed)
    for small in (100 * table / table.sum(), table.div(table.mean(axis=1), axis=0)):
        np.testing.assert_allclose(read(save(tmp_path / "a.csv", small)).frame, small)


def test_headings_may_give_the_base_and_0_is_then_absent(tmp_path):
    logs = np.log2(volumes()).add_prefix("log2 ")
    logs.iloc[0, :2] = [0, -np.inf]
    found = read(save(tmp_path / "a.csv", logs)).frame
    assert found.iloc[0, :2].isna().all()
    np.testing.assert_allclose(found[1:], volumes()[1:])


def test_quantities_are_not_taken_for_logarithms_on_request(tmp_path):
    with pytest.raises(O2pdbError, match="too large for a logarithm"):
        read(save(tmp_path / "a.csv", volumes()), log=2)


@pytest.mark.parametrize("seed", range(6))
def test_few_logarithms_of_a_wide_range_are_noticed(tmp_path, seed):
    logs = np.log2(volumes(8 + 4 * seed, seed))
    with pytest.raises(O2pdbError, match="look like logarithms"):
        read(save(tmp_path / "a.csv", logs.add(np.linspace(-8, 8, len(logs)), axis=0)))
