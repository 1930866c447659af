import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from o2pdb.consensus.alignment.landmarks import through_landmarks
from o2pdb.consensus.mesh import Mesh

PLAIN = Mesh.plain((400, 400), 16)
PLACES, MISSES = st.floats(20, 380), st.floats(-12, 12)


@given(PLACES, PLACES, MISSES, MISSES)
def test_a_landmark_is_met_without_a_fold_and_nothing_far_from_it_moves(x, y, dx, dy):
    at = np.array([[x, y]])
    mesh, is_sure = through_landmarks(PLAIN, at, at + np.array([dx, dy]), sigma=2)
    assert np.hypot(*(mesh(at) - at - (dx, dy))[0]) < 3.01
    assert (np.linalg.det(mesh.slopes(PLAIN.points)) > 0).all()
    is_far = np.hypot(*(PLAIN.points - at).T) > 60
    assert (mesh.points == PLAIN.points)[is_far].all()
    assert is_sure.any()
    assert not is_sure.ravel()[is_far].any()


def test_a_click_that_the_mesh_already_meets_moves_nothing():
    at = np.array([[100.0, 100]])
    assert through_landmarks(PLAIN, at, at + 1.5, sigma=2)[0] is PLAIN
