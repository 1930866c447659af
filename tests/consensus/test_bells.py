import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from o2pdb.consensus import bells
from o2pdb.consensus.patches import Patches

SHAPE = (37, 40)


@given(st.floats(0, 39), st.floats(0, 36), st.floats(1, 4), st.floats(1, 4), st.floats(-0.7, 0.7))
def test_a_bell_anywhere_on_the_canvas_is_scipys_gaussian(x, y, sx, sy, correlation):
    xy = correlation * sx * sy
    bell = np.array([[1, x, y, sx**2, sy**2, xy]])
    room = Patches.around(bell[:, bells.AT], 4.5 * np.array([[sx, sy]]), SHAPE)
    normal = stats.multivariate_normal([x, y], [[sx**2, xy], [xy, sy**2]])
    expected = normal.pdf(np.dstack(np.indices(SHAPE)[::-1])) / normal.pdf([x, y])
    np.testing.assert_allclose(bells.drawn(bell, room, np.ones(1)).painted(), expected, atol=2e-3)


def test_the_moments_of_a_bell_are_its_variances():
    bell = np.array([[5, 20.3, 17.6, 9, 4, 2.0]])
    room = Patches.around(bell[:, bells.AT], np.array([[15, 10]]), SHAPE)
    mass, *rest = bells.moments(bell, bells.drawn(bell, room, bell[:, 0]))[0]
    assert np.divide(rest, mass) == pytest.approx([0, 0, 9, 4, 2], abs=0.05)
