import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import interpolate

from o2pdb.consensus.mesh import Mesh

PLAIN = Mesh.plain((100, 130), 16)
SEEDS = st.integers(0, 2**32 - 1)


def bent(seed):
    """A mesh that is bent, stretched, turned and perhaps mirrored, and points within it."""
    rng = np.random.default_rng(seed)
    linear = np.linalg.qr(rng.normal(size=(2, 2)))[0] * rng.uniform(0.7, 3, 2)
    nodes = (PLAIN.points + rng.uniform(-2, 2, PLAIN.points.shape)) @ linear + 50
    return PLAIN.through(nodes), rng.uniform(0, (129, 99), (40, 2))


@given(SEEDS)
def test_a_mesh_interpolates_as_scipy_does(seed):
    mesh, points = bent(seed)
    axes = PLAIN.nodes[:, 0, 1], PLAIN.nodes[0, :, 0]
    np.testing.assert_allclose(mesh(points), interpolate.interpn(axes, mesh.nodes, points[:, ::-1]))


@given(SEEDS)
def test_the_way_back_ends_where_the_way_there_began(seed):
    mesh, points = bent(seed)
    np.testing.assert_allclose(mesh.back(mesh(points)), points, atol=1e-3)
