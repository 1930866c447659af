import pytest

from support.viewers import Refusal, ask, frame

GROUPS = {"conditions": ["control", "treated"]}


def test_the_page_gets_what_python_gets_and_is_reminded_of_its_options(project, serve):
    server, options = serve(project), {"test": "welch", "max_q": 0.2, "batch": [], "paired": ""}
    answer = ask(server, "compare", **GROUPS, options=options)
    assert ask(server, "project")["latest"]["options"]["max_q"] == answer["significant"] == 0.2
    rows = frame(answer["table"])
    own = project.compare("control", "treated", test="welch")
    assert rows["p_value"].tolist() == pytest.approx(own["p_value"].tolist(), nan_ok=True)
    top = rows.head(6).set_index("rspot_id")["log2_fold_change"]
    heat = ask(server, "heatmap", **GROUPS, options=options, rspot_ids=top.index.tolist())
    for rspot, scores in zip(heat["rspot_ids"], heat["scores"], strict=True):
        assert (sum(scores[n] for n in heat["groups"]["treated"]) > 0) == (top[rspot] > 0)
    assert frame(ask(server, "pca")["table"])["sample"].tolist() == heat["samples"]
    for wrong, message in (({"max_q": 0}, "limit of q"), ({"tset": "x"}, "no option 'tset'")):
        with pytest.raises(Refusal, match=message):
            ask(server, "compare", **GROUPS, options=wrong)
