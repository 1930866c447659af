import numpy as np

from o2pdb.consensus import fusion
from support.spots import gaussians


def test_fusion_drops_what_only_one_gel_has():
    fused = fusion.Fusion((1, 3))
    for row in ([1, 90, 6], [1, 0, 6], [1, 0, 0], [1, 0, 0]):
        fused.add(np.array([row], "f4"))
    assert fused.image().tolist() == [[1, 0, 2]]


def test_the_warp_is_corrected_against_the_images():
    points = np.random.default_rng(0).uniform(10, 190, (120, 2))
    canvas = fusion.Canvas((200, 200), np.eye(2), np.zeros(2), sigma=2, step=0)
    fixed, moving = (
        fusion.guide(
            gaussians(
                [(*p + shift, 2, 2, 60) for p in points], (200, 200), background=0, seed=seed
            ),
            lambda at: at,
            canvas,
        )
        for seed, shift in enumerate([(0, 0), (1.2, -0.8)])
    )
    moves = fusion.correction(moving, fixed, 2)(points) - points
    assert np.hypot(*(moves - [1.2, -0.8]).T).mean() < 0.6
