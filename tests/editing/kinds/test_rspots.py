"""Edits from Python: what each does to the numbers, and that undo takes it back."""

from contextlib import nullcontext
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from lxml import etree
from PIL import Image

import o2pdb
from o2pdb import O2pdbError, O2pdbWarning
from o2pdb.building.measured_parts import add_up_parts
from o2pdb.demo.experiment import write_metadata
from support import gaussians, redone, shared
from tables import imported

SAMPLE = "treated-1"
pytestmark = pytest.mark.filterwarnings("ignore:The Rspots are not up to date")


def quantities(project):
    return project.sql("from expression").pivot(
        index="rspot_id", columns="sample", values="quantity"
    )


def strong_pairs(project):
    """Sure pairs whose Rspots all samples have, the strongest first."""
    rows = project.sql(
        "select rspot_id, [r_x, r_y] as r, [s_x, s_y] as s from spot_pairs join expression "
        "on expression.sample = rsample and spot_nbr = r_spot_nbr "
        "where spot_pairs.sample = ? and spot_pairs.code = 'SP' and rspot_id not in "
        "(select rspot_id from expression where code <> 'SP') order by quantity desc offset 8",
        [SAMPLE],
    )
    return list(rows.itertuples())


def conditions(project):
    return project.sql("from sample_conditions order by all").to_numpy().tolist()


def test_landmarks_are_added_moved_and_deleted_and_only_their_sample_is_redone(project):
    marks = (
        "select [r_x, r_y] as r, [s_x, s_y] as s, is_given from landmarks "
        f"join samples using (sample_id) where name = '{SAMPLE}' order by landmark_nbr"
    )
    before, (one, other, *_) = project.sql(marks), strong_pairs(project)
    project.edit("delete-landmark", sample=SAMPLE, at=before["r"][0] + 0.5)
    project.edit("add-landmark", sample=SAMPLE, r=one.r + 1, s=one.s - 1)
    project.edit("move-landmark", sample=SAMPLE, at=one.r, r=other.r, s=other.s)
    worked = redone(project)
    assert worked["landmark"] == worked["pair"] == {SAMPLE}
    assert "segment" not in worked
    after = project.sql(marks)
    assert [list(r) for r in after.query("is_given")["r"]] == [list(other.r)]
    assert list(before["r"][0]) not in [list(r) for r in after["r"]]
    assert redone(project) == {}


def test_pair_edits_change_the_quantities_and_outlive_new_spot_numbers(project):
    before, (a, b, c, d, e, *_) = quantities(project), strong_pairs(project)
    project.edit("merge-rspots", rspots=[d.rspot_id, e.rspot_id])
    project.edit("unpair", sample=SAMPLE, r=e.r, s=e.s)
    project.edit("pair", sample=SAMPLE, r=a.r, s=b.s)
    project.edit("pair", sample=SAMPLE, r=b.r, s=a.s)
    project.edit("unpair", sample=SAMPLE, r=c.r, s=c.s)
    project.edit("window", sample=SAMPLE, box=(0, 40, 399, 399))
    project.run()
    assert project.sql("select min(y) from sample_spots where sample = ?", [SAMPLE]).iat[0, 0] > 39
    after = quantities(project)[SAMPLE]
    swapped = before[SAMPLE][[b.rspot_id, a.rspot_id]].tolist()
    assert after[[a.rspot_id, b.rspot_id]].tolist() == pytest.approx(swapped, rel=0.1)
    assert after[[c.rspot_id, d.rspot_id]].isna().all()
    pairs = project.sql("from spot_pairs where sample = ?", [SAMPLE])
    assert pairs[np.isclose(pairs["r_x"], c.r[0])]["code"].tolist() == ["US"]
    spots = project.status().set_index("sample")["spots"]
    assert pairs["r_spot_nbr"].nunique() == spots["control-1"]
    assert pairs["s_spot_nbr"].nunique() == spots[SAMPLE]


@pytest.mark.parametrize("method", ["consensus", "pairs"])
def test_rspots_are_merged_removed_split_and_added_and_undo_restores_all(project, method):
    (project.path / "o2pdb.toml").write_text(f'[build]\nmethod = "{method}"')
    project.run()
    before, (a, b, c, *rest) = quantities(project), strong_pairs(project)
    # In a train of spots, a split would also move the borders with the neighbours.
    centres = project.sql("select x, y from rspots").to_numpy()
    d = max(rest[:20], key=lambda each: np.sort(np.hypot(*(centres - each.r).T))[1])
    project.edit("merge-rspots", rspots=[a.rspot_id, b.rspot_id])
    project.edit("remove-rspot", rspot=c.rspot_id)
    project.edit("split-rspot", rspot=d.rspot_id, into=np.add(d.r, [(-1.5, 0), (1.5, 0)]))
    with pytest.warns(match="no quantities") if method == "pairs" else nullcontext():
        project.edit("add-rspot", at=(6, 393))
    assert set(redone(project)) <= {"build", "quantify", "normalize", "picture"}
    after = quantities(project)
    assert len(after) == len(before)
    assert not {b.rspot_id, c.rspot_id} & set(after.index)
    merged = before.loc[[a.rspot_id, b.rspot_id]].sum()
    assert after.loc[a.rspot_id].tolist() == pytest.approx(merged.tolist(), rel=0.02)
    near = "select rspot_id from rspots where abs(x - ?) + abs(y - ?) < 2"
    halves = after.loc[project.sql(near, list(d.r))["rspot_id"]]
    assert len(halves) == 2
    assert halves.sum().tolist() == pytest.approx(before.loc[d.rspot_id].tolist(), rel=0.02)
    (added,) = project.sql(near, [6, 393])["rspot_id"]
    project.annotate(added, {"note": "an annotation must not keep it after the undo"})
    for _ in range(4):
        project.undo()
    project.run()
    pd.testing.assert_frame_equal(quantities(project), before, rtol=1e-3)


def test_edits_survive_an_added_sample_and_another_rsample(project):
    count, (a, b, c, d, *_) = len(quantities(project)), strong_pairs(project)
    project.edit("merge-rspots", rspots=[a.rspot_id, b.rspot_id])
    project.edit("remove-rspot", rspot=c.rspot_id)
    project.edit("add-rspot", at=(30, 380))
    project.edit("add-landmark", sample=SAMPLE, r=d.r, s=d.s)
    project.edit("add-landmark", sample="control-2", r=d.r, s=d.s)
    project.run()
    scans = project.path / "ppx"
    Image.open(scans / "treated-2.tif").save(scans / "late.png")
    with pytest.warns(O2pdbWarning, match="control-2' is not applied: .* another Rsample"):
        project.run(reference=SAMPLE)
    after = quantities(project)
    assert after.loc[a.rspot_id].notna().sum() == 7
    assert len(after) > 0.9 * count
    assert project.sql("select count(distinct part_nbr) from rspot_parts").iat[0, 0] == 2
    assert not {b.rspot_id, c.rspot_id} & set(after.index)
    assert len(project.sql("from rspot_shapes where is_placed")) == 1
    given = project.sql("select r_x, r_y from landmarks where is_given")
    assert given.to_numpy().tolist() == [list(d.s)]


@pytest.mark.parametrize(("method", "reference"), [("consensus", SAMPLE), ("pairs", "control-2")])
def test_pairs_and_undo_mean_the_same_under_another_rsample(project, method, reference):
    before, (a, b, c, d, *_) = quantities(project), strong_pairs(project)
    project.edit("pair", sample=SAMPLE, r=a.r, s=b.s)
    project.edit("pair", sample=SAMPLE, r=b.r, s=a.s)
    project.edit("unpair", sample=SAMPLE, r=c.r, s=c.s)
    project.edit("remove-rspot", rspot=d.rspot_id)
    (project.path / "o2pdb.toml").write_text(f'[build]\nmethod = "{method}"')
    project.run(reference=reference, until="build")
    project.undo()
    project.run()
    rows = project.sql("from expression where sample = ?", [SAMPLE]).set_index("rspot_id")
    swapped = rows.loc[[a.rspot_id, b.rspot_id]]
    assert swapped[["x", "y"]].to_numpy().tolist() == [list(b.s), list(a.s)]
    wanted = before[SAMPLE][[b.rspot_id, a.rspot_id]].tolist()
    assert swapped["quantity"].tolist() == pytest.approx(wanted, rel=0.2)
    after = quantities(project)
    assert after.columns[after.loc[c.rspot_id].isna()].tolist() == [SAMPLE]
    assert d.rspot_id in after.index


def test_edits_do_not_fall_on_other_spots_when_the_scan_is_cropped(project):
    before, pairs = quantities(project), strong_pairs(project)[:20]
    rightwards = combinations(sorted(pairs, key=lambda each: each.r[0]), 2)
    a, b = min(rightwards, key=lambda two: np.hypot(*(two[0].r - two[1].r)))
    project.edit("remove-rspot", rspot=a.rspot_id)
    path, (x, y) = project.path / "ppx" / "control-1.tif", np.rint(b.r - a.r).astype(int)
    # This brings the spot b to where a was.
    scan = np.array(Image.open(path))
    padded = np.pad(scan[max(y, 0) :, x:], [(max(-y, 0), 0), (0, 0)], "edge")
    Image.fromarray(padded).save(path)
    with pytest.warns(O2pdbWarning, match="not applied: the spots of control-1 have moved"):
        project.run()
    after = quantities(project)[SAMPLE]
    assert after[b.rspot_id] == pytest.approx(before[SAMPLE][b.rspot_id], rel=0.1)


def test_an_edit_that_finds_no_spot_any_more_says_so(project):
    pair = min(strong_pairs(project), key=lambda each: each.s[1])
    project.edit("unpair", sample=SAMPLE, r=pair.r, s=pair.s)
    project.edit("window", sample=SAMPLE, box=(0, pair.s[1] + 20, 399, 399))
    with pytest.warns(O2pdbWarning, match="Broke the pair .* is not applied: no spot"):
        project.run(until="pair")


def test_rspots_are_not_edited_in_the_coordinates_of_an_rsample_that_they_do_not_have(project):
    project.run(reference=SAMPLE, until="accession")
    with pytest.raises(O2pdbError, match="Finish the run first"):
        project.edit("remove-rspot", rspot=1)


def test_the_pieces_of_a_large_spot_together_measure_what_it_did(tmp_path):
    small = [(x, y, 2, 2, 300 + x) for x in range(15, 200, 24) for y in (15, 40, 160, 185)]
    density = gaussians([*small, (100, 100, 8, 7, 400)], (200, 200), noise=2)
    Image.fromarray((60000 - 20 * density).astype("u2")).save(tmp_path / "gel.tif")
    (project := o2pdb.open(tmp_path)).run()
    middle = "from expression where abs(y - 100) < 20"
    (whole,) = project.sql(middle).itertuples()
    project.edit("split-rspot", rspot=whole.rspot_id, into=[(95, 100), (105, 100)])
    project.run()
    halves = project.sql(middle)["quantity"]
    assert (len(halves), halves.sum()) == pytest.approx((2, whole.quantity), rel=0.03)


def test_merged_ratios_are_the_ratio_of_the_summed_volumes():
    parts = {"rspot_id": [7, 7, 0], "volume": [30.0, 10, 5], "quantity": [3.0, 0.5, 1]}
    rest = {"standard_error": 0.0, "quality": [1, 0.6, 0], "saturated_share": 0.0}
    (row,) = add_up_parts(pd.DataFrame(parts | rest), is_ratio=True).itertuples()
    assert (row.rspot_id, row.quantity, row.quality) == pytest.approx((7, 40 / 30, 0.9))


def test_an_edited_condition_prevails_over_the_sheet_until_it_is_undone(project):
    before = conditions(project)
    first = project.edit("condition", sample=SAMPLE, condition="Control")
    assert project.run().set_index("sample")["condition"][SAMPLE] == "control"
    assert SAMPLE not in project.matrix("treated")
    assert SAMPLE in project.matrix("control")
    sheet = project.path / "samples.csv"
    sheet.write_text(sheet.read_text().replace(",treated", ",drug"))
    assert list(project.matrix("drug")) == ["treated-2", "treated-3"]
    project.edit("condition", sample=SAMPLE, condition="odd")
    with pytest.raises(O2pdbError, match="Undo that one first"):
        project.undo(first)
    project.undo()
    project.undo()
    assert conditions(project) == [[name, own.replace("treated", "drug")] for name, own in before]
    assert len(project.sql("from conditions")) == 2


def test_annotations_and_lists_are_undone(project):
    project.annotate(3, {"protein": "Actin"})
    project.edit("annotate", rspot=3, fields={"Protein name": "Tubulin", "note": "it's faint"})
    for kind, rspot in (("collect", 3), ("collect", 4), ("uncollect", 3)):
        project.edit(kind, rspot=rspot, name="picks")
    assert project.sql("from listed_rspots")["rspot_id"].tolist() == [4]
    assert sorted(project.annotate(3, {})["value"]) == ["Tubulin", "it's faint"]
    for _ in range(4):
        project.undo()
    assert project.annotate(3, {})["value"].tolist() == ["Actin"]
    assert project.sql("from rspot_lists").empty


def test_a_wedge_region_calibrates_the_scan(fresh):
    path = fresh.path / "ppx" / f"{SAMPLE}.tif"
    scan = np.array(Image.open(path))
    scan[:20, :200] = np.repeat(np.linspace(0.9, 0.2, 5) * scan.max(), 40)
    Image.fromarray(scan).save(path)
    fresh.run(until="accession")
    fresh.edit("wedge", sample=SAMPLE, box=(0, 0, 199, 19), densities=[0.1, 0.5, 1, 1.5, 2])
    fresh.run(until="accession")
    assert fresh.sql("from wedge_steps order by grey")["density"].tolist() == [0.1, 0.5, 1, 1.5, 2]
    fresh.undo()
    fresh.run(until="accession")
    assert fresh.sql("from wedge_steps").empty


def test_bad_edits_are_refused_and_leave_no_trace(project):
    a, b, *_ = strong_pairs(project)
    for kind, values, words in [
        ("add-landmrk", {}, "Did you mean 'add-landmark'"),
        ("pair", {"sample": SAMPLE}, "takes sample, r, s"),
        ("pair", {"sample": "control-1", "r": a.r, "s": a.s}, "is the Rsample"),
        ("pair", {"sample": SAMPLE, "r": a.r, "s": (-90, 0)}, "has no spot at"),
        ("unpair", {"sample": SAMPLE, "r": a.r, "s": b.s}, "are no pair"),
        ("add-landmark", {"sample": SAMPLE, "r": (1, np.nan), "s": a.s}, "Give 2 numbers"),
        ("delete-landmark", {"sample": SAMPLE, "at": (-90, 0)}, "no landmark at"),
        ("window", {"sample": SAMPLE, "box": (0, 0, 900, 900)}, "only 400 × 400"),
        ("wedge", {"sample": SAMPLE, "box": (0, 0, 90, 20)}, "densities .* are not known"),
        ("add-rspot", {"at": a.r}, "an Rspot at .* already"),
        ("add-rspot", {"at": (900, 0)}, "outside the computing window"),
        ("split-rspot", {"rspot": a.rspot_id, "into": [a.r, (6, 393)]}, "does not lie on"),
        ("merge-rspots", {"rspots": [1, 1]}, "two or more different"),
        ("remove-rspot", {"rspot": 99999}, "no Rspot '99999'"),
        ("condition", {"sample": SAMPLE, "condition": " "}, "no name"),
    ]:
        with pytest.raises(O2pdbError, match=words):
            project.edit(kind, **values)
    with pytest.raises(O2pdbError, match="no edit to undo"):
        project.undo()
    assert project.sql("from pinned_rspots").empty
    assert project.sql("from csd_state")["is_current"].all()


def test_an_edit_is_not_made_twice_and_tells_of_the_annotation_that_it_hides(project):
    project.annotate(2, {"protein": "Actin"})
    with pytest.warns(O2pdbWarning, match="Rspot 2 is annotated"):
        project.edit("merge-rspots", rspots=[1, 2])
    with pytest.raises(O2pdbError, match="has just been made"):
        project.edit("merge-rspots", rspots=[1, 2])
    assert len(project.sql("from edits")) == 1


def test_imported_rspots_can_only_be_annotated_and_go_by_their_labels(tmp_path):
    project = imported(tmp_path, "spot,x,y,a1,b1\n1,10,20,5,6\n7b,90,30,7,8")
    project.edit("annotate", rspot=2, fields={"note": "x"})
    assert project.undo() == "Annotated Rspot 7b: note = x"
    with pytest.raises(O2pdbError, match="were imported"):
        project.edit("remove-rspot", rspot=1)


def test_miape_gi_tells_every_edit_once_it_is_applied(project, tmp_path):
    write_metadata(project.path)
    a, b, c, *_ = strong_pairs(project)
    project.edit("add-landmark", sample=SAMPLE, r=a.r, s=a.s)
    project.edit("unpair", sample=SAMPLE, r=b.r, s=b.s)
    project.edit("remove-rspot", rspot=c.rspot_id)
    project.edit("window", sample=SAMPLE, box=(2, 2, 399, 399))
    project.edit("condition", sample=SAMPLE, condition="a < b")
    project.edit("annotate", rspot=a.rspot_id, fields={"protein": "Actin"})
    with pytest.raises(O2pdbError, match="Apply them first"):
        project.export("miape-gi", tmp_path / "gi.xml")
    project.run()
    project.export("miape-gi", tmp_path / "gi.xml")
    tree = etree.parse(tmp_path / "gi.xml")
    text = "".join(tree.getroot().itertext())
    edits = project.sql("from edit_history")["description"]
    assert [each in text for each in edits] == [True] * 6
    etree.XMLSchema(file=str(shared("xsd/miape/MIAPE_GI_XML_v1.0.4.xsd"))).assertValid(tree)
