import threading

from o2pdb.pipeline.stages import segment
from support.viewers import apply, ask, ended


def test_cancel_ends_a_run_in_the_middle_of_a_job_and_the_next_goes_on(fresh, serve, monkeypatch):
    has_begun, may_end = threading.Event(), threading.Event()
    for path in [fresh.path / "samples.csv", *fresh.path.glob("ppx/*-[23].tif")]:
        path.unlink()
    server = serve(fresh)
    with monkeypatch.context() as patch:
        patch.setattr(
            segment.SegmentStage, "job", lambda *_: lambda: (has_begun.set(), may_end.wait(60))
        )
        ask(server, "apply")
        has_begun.wait(60)
        assert ask(server, "progress")["stage"] == "segment"
        ask(server, "cancel")
        state = ended(server)
        may_end.set()
    assert (state["is_cancelled"], state.get("error")) == (True, None)
    assert fresh.status()["stage"].tolist() == ["segment"] * 2
    ask(server, "cancel")  # too late, so it must not end the next one
    state = apply(server, until="segment")
    assert (state["is_cancelled"], state.get("error"), state["done"]) == (False, None, 2)
