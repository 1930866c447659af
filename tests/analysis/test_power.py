import numpy as np
import pytest
from scipy import stats

from support.table_projects import simulated


def test_power_foretells_what_an_experiment_finds(tmp_path):
    project = simulated(tmp_path, {"a": 4, "b": 4}, 3000, changed=0.1)
    foretold = project.power("a", "b", fold=2).set_index("samples_per_condition").loc[4]
    logs = np.log2(project.matrix().to_numpy())

    p_values = stats.ttest_ind(logs[:, :4], logs[:, 4:], axis=1).pvalue
    assert foretold["power_at_p"] == pytest.approx((p_values[:300] < 0.05).mean(), abs=0.06)
    found = stats.false_discovery_control(p_values)[:300] < 0.05
    assert foretold["power_at_q"] == pytest.approx(found.mean(), abs=0.1)
