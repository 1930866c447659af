"""A masked value leaves as not measured, and how the scans were read goes with it."""

import pytest

import o2pdb
from support.masks import central_rspot
from support.open2dprot_projects import again, assert_same_views, imported
from support.projects import copy_of
from support.queries import rows
from support.standards import LEAST, exported


def test_it_comes_back_from_open2dprot_as_not_measured(masked, tmp_path):
    project, rspot = masked
    back = again(project, tmp_path)
    back.run()
    query = f"select quantity, is_present from expression where rspot_id = {rspot} and is_masked"
    assert rows(back, query) == [(None, None)] * 3
    assert_same_views(project, back, "expression", "on_off_spots", "rspot_presence")


@pytest.mark.parametrize("format", ["open2dprot", "open2dprot-txt"])
def test_the_settings_come_back(fresh, tmp_path, format):
    (fresh.path / "o2pdb.toml").write_text('[accession]\nmasking = "none"\n')
    (fresh.path / "samples.csv").write_text("sample,scan_response\ncontrol-2,optical-density\n")
    fresh.run(until="accession")
    fresh.export(format, tmp_path / "out")
    back = imported(tmp_path / "back", tmp_path / "out")
    said = "select name, value from sample_attributes where sample = 'control-2' order by name"
    assert rows(back, said) == [("masking", "none"), ("scan_response", "optical-density")]


def test_miape_names_the_response_the_mask_and_its_edits(masked, tmp_path):
    project = copy_of(masked[0], tmp_path)
    (project.path / "o2pdb.toml").write_text(LEAST)
    tree = exported(project, "miape-gi", tmp_path)
    (steps,) = tree.xpath("//*[local-name() = 'GI_Image_Processing'][*[1] = 'treated-1']")
    for words in ("response = ", "marked by hand", "Masked a region of treated-1"):
        assert words in "".join(steps.itertext())


def test_anndata_tells_it_from_an_absent_one(masked, tmp_path):
    anndata = pytest.importorskip("anndata")
    masked[0].export("anndata", tmp_path / "out.h5ad")
    spot = anndata.read_h5ad(tmp_path / "out.h5ad")[:, str(masked[1])]
    assert spot.layers["is_measured"].ravel().tolist() == [True] * 3 + [False] * 3


def test_a_pick_list_warns_of_it(masked, tmp_path):
    with pytest.warns(o2pdb.O2pdbWarning, match=f"under the mask of 'treated-1'.* {masked[1]}"):
        masked[0].export("picklist", tmp_path / "picks.txt", sample="treated-1")


def test_what_is_left_of_a_masked_spot_stays_out_of_a_csample(project, tmp_path):
    def spots():
        project.export("ssf", tmp_path / "out.xml", sample="treated")
        return (tmp_path / "out.xml").read_text(encoding="utf-8").count("</Spot>")

    before, rspot = spots(), central_rspot(project)
    project.sql("update quantities set is_masked = true where rspot_id = ?", [rspot], write=True)
    assert spots() == before - 1
