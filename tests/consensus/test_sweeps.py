import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from o2pdb.consensus.sweeps import TERMS, inverses


@given(st.integers(0, 1000))
def test_inverses_are_numpys(seed):
    random = np.random.default_rng(seed)
    terms = random.normal(size=(7, TERMS, 9)) * random.lognormal(0, 2, (7, TERMS, 1))
    normal, precision = terms @ terms.transpose(0, 2, 1), random.lognormal(0, 2, (7, TERMS))
    expected = np.linalg.inv(normal + precision[..., None] * np.eye(TERMS))
    np.testing.assert_allclose(inverses(normal, precision), expected, rtol=1e-6, atol=1e-9)
