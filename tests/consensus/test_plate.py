import numpy as np
import pytest

from o2pdb.consensus.plate import Plate
from o2pdb.imaging.scan import GelImage
from o2pdb.matching.orientation import ORIENTATIONS
from support.spots import gaussians


@pytest.mark.parametrize("orientation", ORIENTATIONS)
def test_a_plate_knows_where_the_scans_pixels_went(orientation):
    image = GelImage(gaussians([(30.5, 70.5, 4, 4, 90)], (110, 90), noise=0.1), origin=(5, 9))
    plate = Plate.of(image, 4, orientation)
    summit = np.argwhere(plate.density == plate.density.max())[:, ::-1]
    np.testing.assert_allclose(plate.to_scan(summit), [[35.5, 79.5]])
