"""What is told of a folder that was never run, or that cannot be."""

import o2pdb
from support.viewers import apply, ask, frame


def test_an_empty_folder_opens_and_is_left_empty(tmp_path, serve):
    server = serve(o2pdb.open(tmp_path))
    assert ask(server, "project")["samples"]["rows"] == []
    review = ask(server, "review")
    assert (review["samples"]["rows"], review["problem"]) == ([], None)
    assert "no scans" in apply(server)["error"]
    assert list(tmp_path.iterdir()) == []


def test_scans_that_were_never_run_are_listed_with_a_proposal(fresh, serve):
    (fresh.path / "samples.csv").unlink()
    review = ask(serve(fresh), "review")
    assert frame(review["samples"])["state"].tolist() == ["missing"] * 6
    assert review["proposal"]["treated-2"] == {"condition": "treated"}
    assert not fresh.database.exists()


def test_a_faulty_sheet_is_told_and_the_gels_can_still_be_seen(project, serve):
    (project.path / "samples.csv").write_text("sample,condition\ncontrol-1,a\ncontorl-2,a\n")
    server = serve(project)
    assert "Did you mean 'control-2'" in ask(server, "review")["problem"]
    assert len(ask(server, "project")["samples"]["rows"]) == 6
