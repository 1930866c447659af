"""What a run does, and does not do, after a change."""

import shutil
from importlib.metadata import EntryPoint

import numpy as np
import pandas as pd
import pytest
import tifffile

import o2pdb
from o2pdb import O2pdbError, O2pdbWarning
from o2pdb.demo.experiment import write_experiment
from o2pdb.matching import cmpspots
from o2pdb.workspace import methods
from support import assert_same_contents, redone

ALL = {f"{condition}-{n}" for condition in ("control", "treated") for n in (1, 2, 3)}
OTHERS = ALL - {"control-1"}
PLUGIN = o2pdb.Method(cmpspots.pair, 1, {"thr_pp": 6.0})


def scan_path(project, name):
    return project.path / "ppx" / f"{name}.tif"


def change_scan(project, name, change):
    tifffile.imwrite(scan_path(project, name), change(tifffile.imread(scan_path(project, name))))


def set_column(project, sample, **values):
    sheet = pd.read_csv(project.path / "samples.csv").set_index("sample")
    for column, value in values.items():
        sheet[column] = pd.Series({sample: value})
    sheet.to_csv(project.path / "samples.csv")


def owners(project):
    rows = project.sql("select sample, x, y, rspot_id from expression where code <> 'EP'")
    return rows.set_index(["sample", "x", "y"])["rspot_id"]


def test_a_second_run_in_a_moved_folder_does_and_writes_nothing(project):
    before = project.database.read_bytes()
    scan_path(project, "control-2").touch()
    assert redone(project) == {}
    assert project.database.read_bytes() == before


def test_the_result_is_the_same_for_any_jobs_and_in_instalments(fresh, analysed):
    for until in ("accession", "segment", "pair", None):
        fresh.run(reference="control-1", until=until, jobs=1)
    assert_same_contents(fresh, analysed)


def test_a_changed_scan_redoes_only_its_own_steps(project):
    change_scan(project, "treated-2", lambda pixels: pixels[5:])
    status = project.status().set_index("sample")
    assert status.loc["treated-2", ["state", "stage"]].tolist() == ["stale", "accession"]
    work = redone(project)
    assert {"accession", "segment", "landmark", "pair", "build", "picture"} <= set(work)
    assert all(work[stage] == {"treated-2"} for stage in ("accession", "segment", "pair"))
    assert set(project.status()["state"]) == {"done"}


def test_a_changed_parameter_redoes_only_what_depends_on_it(project):
    (project.path / "o2pdb.toml").write_text("[pair]\nmethod = 'cmpspots'\n")
    work = redone(project)
    assert work["pair"] == OTHERS
    assert not {"accession", "segment", "landmark"} & set(work)
    assert set(project.sql("select thr_sp, thr_pp from pairings").itertuples(index=False)) == {
        (5, 10)
    }


def test_describing_a_sample_does_not_segment_it_again(project):
    set_column(project, "control-2", pixel_size_microns=50, Investigator="it's <me>")
    assert redone(project) == {"accession": {"control-2"}}
    found = project.sql("select value from sample_attributes where name = 'investigator'")
    assert found["value"].tolist() == ["it's <me>"]


def test_a_deleted_picture_is_drawn_again(project):
    (picture := project.path / "tmp" / "treated-1-overlay.png").unlink()
    assert redone(project) == {"picture": {"treated-1"}}
    assert picture.exists()


def test_until_stops_and_queries_then_say_that_the_rspots_are_behind(project):
    (project.path / "o2pdb.toml").write_text("[segment]\nmin_density = 50000\n")
    status = project.run(until="segment")
    assert set(status["state"]) == {"missing"}
    with pytest.warns(O2pdbWarning, match="not up to date"):
        left = project.sql(
            "select (select count(*) from pspots), count(density_prime) from expression"
        )
    assert left.iloc[0].tolist() == [0, 0]


def test_adding_a_sample_keeps_the_rsample_and_the_ids(fresh, tmp_path):
    shutil.move(scan_path(fresh, "control-1"), tmp_path)
    with pytest.warns(O2pdbWarning, match="does not have: control-1"):
        rsample = fresh.run().query("is_rsample")["sample"].item()
    before, ids = owners(fresh), set(fresh.sql("from rspots")["rspot_id"])
    shutil.move(tmp_path / "control-1.tif", fresh.path)
    assert redone(fresh)["pair"] == {"control-1"}
    assert fresh.status().query("is_rsample")["sample"].item() == rsample
    assert owners(fresh)[before.index].equals(before)
    assert ids <= set(fresh.sql("from rspots")["rspot_id"])


@pytest.mark.parametrize("settings", ["", "[segment]\nthreshold = 5\n"])
def test_ids_follow_the_spots_to_another_rsample(project, settings):
    before = owners(project)
    (project.path / "o2pdb.toml").write_text(settings)
    project.run(reference="treated-2")
    both = pd.concat([before, owners(project)], axis=1, join="inner").to_numpy()
    assert len(both) > 0.8 * len(before)
    assert (both[:, 0] == both[:, 1]).mean() > 0.97
    assert set(project.sql("from spot_pairs")["rsample"]) == {"treated-2"}


@pytest.mark.parametrize("gone", ["treated-3", "control-1"])
def test_a_sample_whose_file_is_gone_leaves_every_view(project, gone):
    scan_path(project, gone).unlink()
    with pytest.warns(O2pdbWarning) as caught:
        project.run()
    assert any(f"'{gone}' is gone" in str(each.message) for each in caught)
    for view in ("expression", "sample_spots", "sample_conditions"):
        assert set(project.sql(f"from {view}")["sample"]) == ALL - {gone}
    assert not list((project.path / "tmp").glob(f"{gone}*"))


def test_with_no_scans_left_the_results_are_kept(project, analysed):
    shutil.rmtree(project.path / "ppx")
    with pytest.raises(O2pdbError, match="no scans"):
        project.run()
    assert_same_contents(project, analysed)


def test_unreadable_and_foreign_gels_are_left_out_until_mended(fresh, tmp_path):
    good = scan_path(fresh, "treated-3").read_bytes()
    scan_path(fresh, "treated-3").write_bytes(good[:9000])
    write_experiment(tmp_path / "other", seed=99, gels=1, size=400, proteins=215)
    shutil.copy(tmp_path / "other" / "ppx" / "control-1.tif", scan_path(fresh, "foreign"))
    with pytest.warns(O2pdbWarning, match="is left out"):
        failed = fresh.run().query("state == 'failed'")
    assert dict(zip(failed["sample"], failed["stage"], strict=True)) == {
        "foreign": "landmark",
        "treated-3": "accession",
    }
    assert set(fresh.sql("from expression")["sample"]) == ALL - {"treated-3"}
    assert "foreign" not in set(fresh.sql("from spot_pairs")["sample"])
    scan_path(fresh, "treated-3").write_bytes(good)
    with pytest.warns(O2pdbWarning, match="foreign is left out"):
        assert redone(fresh)["landmark"] == {"treated-3"}


@pytest.mark.parametrize(("turn", "setting"), [(np.fliplr, "mirrored"), (np.rot90, "turned-left")])
def test_the_offered_orientation_mends_a_turned_scan(project, turn, setting):
    pairs = project.status().set_index("sample")["pairs"]["treated-1"]
    change_scan(project, "treated-1", turn)
    with pytest.warns(O2pdbWarning, match=f"treated-1 is left out: it lies {setting}"):
        project.run()
    set_column(project, "treated-1", orientation=setting)
    assert project.run().set_index("sample")["pairs"]["treated-1"] == pytest.approx(pairs, abs=4)


def test_given_landmarks_are_read_either_way_round(project):
    r_x, r_y, s_x, s_y = project.sql(
        "select r_x, r_y, s_x, s_y from spot_pairs where sample = 'treated-1' and code = 'SP'"
    ).iloc[0]
    (project.path / "landmarks.csv").write_text(
        f"rsample,sample,r_x,r_y,s_x,s_y\ntreated-1,control-1,{s_x + 1},{s_y},{r_x},{r_y - 1}\n"
    )
    assert redone(project)["landmark"] == {"treated-1"}
    stored = project.sql("select r_x, r_y, s_x, s_y from landmarks where is_given")
    assert stored.to_numpy().tolist() == [[r_x, r_y, s_x, s_y]]


def test_a_method_from_another_package(project, monkeypatch):
    class Offered(EntryPoint):
        def load(self):
            return PLUGIN

    point = Offered("pair.theirs", "theirs:METHOD", methods.ENTRY_POINT_GROUP)
    monkeypatch.setattr("importlib.metadata.entry_points", lambda group: [point])
    (project.path / "o2pdb.toml").write_text("[pair]\nmethod = 'theirs'\nthr_pp = 7\n")
    project.run()
    assert set(project.sql("from pairings")["thr_pp"]) == {7}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[segmnet]", "Did you mean 'segment'"),
        ("[segment]\ntreshold = 3", "Did you mean 'threshold'"),
        ("[segment]\nthreshold = 'high'", "Give a number"),
        ("[segment]\nmin_area = 9\nmax_area = 5", "min_area is above max_area"),
        ("[pair]\nmethod = 'cmpspot'", "Did you mean 'cmpspots'"),
        ("[accession]\npolarity = 'negative'", "polarity cannot be"),
        ("[pair]\nthr_sp = = 1", "line 2"),
    ],
)
def test_mistakes_in_the_settings(fresh, text, message):
    (fresh.path / "o2pdb.toml").write_text(text)
    with pytest.raises(O2pdbError, match=f"o2pdb.toml.*{message}"):
        fresh.status()


def test_which_files_are_samples(tmp_path, simulated):
    scan = (simulated[0] / "ppx" / "control-1.tif").read_bytes()
    (tmp_path / "ppx" / "day 1").mkdir(parents=True)
    for name in ("a.1.TIF", "ppx/b", "ppx/day 1/c.png", "ppx/._b", "ppx/Thumbs.db"):
        (tmp_path / name).write_bytes(scan)
    (tmp_path / "ppx" / "notes.txt").write_text("notes")
    assert o2pdb.open(tmp_path).status()["sample"].tolist() == ["a.1", "b", "c"]
    (tmp_path / "C.gif").write_bytes(scan)
    with pytest.raises(O2pdbError, match="would both be the sample"):
        o2pdb.open(tmp_path).status()
