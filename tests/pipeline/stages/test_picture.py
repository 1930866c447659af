import numpy as np
import pytest
from PIL import Image
from scipy.spatial import KDTree

from o2pdb.store.database import open_database
from o2pdb.study.canvas import read_layout, read_outlines
from o2pdb.workspace.folder import Folder
from support.doubts import put_in_doubt
from support.runs import redone

OUTLINE, DOUBT = (213, 94, 0), (204, 0, 153)


def drawn(project, name, colour):
    """Where a picture has this colour, in the scan's coordinates."""
    pixels = np.array(Image.open(project.path / "tmp" / f"{name}.png").convert("RGB"))
    return (np.argwhere((pixels == colour).all(axis=2))[:, ::-1] + 0.5) * 400 / len(pixels) - 0.5


def database(project):
    return open_database(Folder.at(project.path, None).database)


def test_the_outlines_are_those_that_were_measured_and_follow_an_edit(project):
    def assert_as_stored():
        with database(project) as db:
            id_ = db.value("select sample_id from samples where name = 'treated-1'")
            stored = read_outlines(db).on(db, id_, read_layout(db).placements[id_])
        lines = drawn(project, "treated-1-outlines", OUTLINE)
        assert KDTree(stored).query(lines)[0].max() < 1.5
        assert KDTree(lines).query(stored[(abs(stored - 200) < 195).all(1)])[0].max() < 0.5
        return len(lines)

    before = assert_as_stored()
    central = "select arg_min(rspot_id, abs(x - 200) + abs(y - 200)) from rspots"
    project.edit("remove-rspot", rspot=int(project.sql(central).iat[0, 0]))
    project.run()
    assert assert_as_stored() < before
    assert redone(project) == {}


@pytest.mark.filterwarnings("ignore:The Rspots are not up to date")
def test_before_a_build_the_outlines_are_of_own_spots_and_the_overlay_is_by_pairs(fresh):
    fresh.run(until="pair", reference="control-1")
    own = drawn(fresh, "treated-1-outlines", OUTLINE)
    spots = fresh.sql("select x, y from sample_spots where sample = 'treated-1'")
    assert np.median(KDTree(own).query(spots)[0]) < 6
    by_pairs = (overlay := fresh.path / "tmp" / "treated-1-overlay.png").read_bytes()
    assert len(redone(fresh)["picture"]) == 6
    assert len(drawn(fresh, "treated-1-outlines", OUTLINE)) != len(own)
    assert overlay.read_bytes() != by_pairs


@pytest.mark.filterwarnings("ignore:.*do not meet")
def test_the_overlay_marks_a_doubtful_region_where_it_lies_on_the_rsample(project):
    put_in_doubt(project, "treated-1", (100, 120, 200, 250))
    with database(project) as db:
        ids = dict(db.rows("select name, sample_id from samples"))
        to_rsample = read_layout(db).mapper(ids["treated-1"], ids["control-1"])
    for path in (project.path / "tmp").glob("*-overlay.png"):
        path.unlink()
    project.run()
    corners = to_rsample(np.array([[100.0, 120], [200, 120], [200, 250], [100, 250]]))
    assert KDTree(drawn(project, "treated-1-overlay", DOUBT)).query(corners)[0].max() < 0.5
    assert len(drawn(project, "treated-2-overlay", DOUBT)) == 0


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
