import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy import ndimage

from o2pdb.masking.pixels import patches_of


@given(arrays(bool, array_shapes(min_dims=2, max_dims=2, max_side=16), fill=st.nothing()))
def test_patches_are_scipys_labels(is_in):
    labels, count = ndimage.label(is_in, np.ones((3, 3)))
    patches = patches_of(is_in, 0)
    assert [box for box, _ in patches] == (ndimage.find_objects(labels) if count else [])
    for label, (box, pixels) in enumerate(patches, 1):
        np.testing.assert_array_equal(pixels, labels[box] == label)


def test_thin_and_short_patches_are_left_out():
    is_in = np.zeros((30, 30), bool)
    is_in[1, 1:25] = is_in[5:9, 5:9] = is_in[12:16, 5:25] = True
    assert [box for box, _ in patches_of(is_in, 2, 10)] == [np.s_[12:16, 5:25]]
