import numpy as np

from o2pdb.consensus.fusion import Fusion, gains_of
from o2pdb.consensus.plate import Laid


def test_gels_count_alike_whatever_their_strength_and_only_where_they_reach():
    stains = np.array([[[2, 4, 6]], [[4, 8, 12]], [[8, 16, 0]]], "f4")
    gels = [Laid(stain, stain > 0, (0, 0, 2, 0), None) for stain in stains]
    assert Fusion.of(gels, gains_of([1, 2, 4]), [1, 1, 1]).image.tolist() == [[4, 8, 12]]
