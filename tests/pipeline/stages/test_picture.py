import numpy as np
from PIL import Image

from support.runs import redone


def test_a_deleted_picture_is_drawn_again(project):
    (picture := project.path / "tmp" / "treated-1-overlay.png").unlink()
    assert redone(project) == {"picture": {"treated-1"}}
    assert picture.exists()


def test_in_the_overlay_a_shared_spot_is_dark_and_an_induced_one_orange(analysed, truth):
    overlay = Image.open(analysed.path / "tmp" / "treated-1-overlay.png").convert("RGB")
    zoom = overlay.width / 400
    r, s = (truth[truth["sample"] == n].set_index("protein") for n in ("control-1", "treated-1"))

    def colour(protein):
        return overlay.getpixel(
            tuple(np.rint((r.loc[protein, ["x", "y"]] + 0.5) * zoom).astype(int))
        )

    assert max(colour(r["height"][r["effect"] == 0].idxmax())) < 90
    red, _, blue = colour(s["height"][s["effect"] == np.inf].idxmax())
    assert red > blue + 20
    assert len(list((analysed.path / "tmp").glob("*-outlines.png"))) == 6
