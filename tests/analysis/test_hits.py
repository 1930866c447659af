"""What counts as a hit, in the summary, the plots and the report."""

import re

import pandas as pd
import pytest

from o2pdb import O2pdbError
from o2pdb.analysis import explore
from o2pdb.analysis.design.selection import select
from o2pdb.analysis.hits import are_hits, criterion
from o2pdb.report import page
from o2pdb.store.database import open_database
from support import table_projects
from support.commands import cli

ROWS = pd.DataFrame(
    {
        "log2_fold_change": [1, -1, 0.9, 3, 3, None],
        "q_value": [0.01, 0.04, 0.01, 0.05, 0.01, 0.01],
        "verdict": [None, "accepted", None, None, "rejected", None],
    }
)


@pytest.mark.parametrize(
    ("max_q", "min_fold", "is_replicated", "hits", "words"),
    [
        (0.05, 1, True, [0, 1, 2, 5], "q < 0.05"),
        (0.02, 1, True, [0, 2, 5], "q < 0.02"),
        (0.05, 2, True, [0, 1], "q < 0.05 and at least a 2-fold change"),
        (0.05, 2, False, [0, 1, 3], "at least a 2-fold change"),
        (0.05, 1, False, [], ""),
    ],
)
def test_by_hand(max_q, min_fold, is_replicated, hits, words):
    used = {"max_q": max_q, "min_fold": min_fold, "is_replicated": is_replicated}
    assert (list(ROWS.index[are_hits(ROWS, used)]), criterion(used)) == (hits, words)


@pytest.fixture
def changed(tmp_path):
    """Spots 1 to 4 rise 16-, 8-, 4- and 1.5-fold, and 5 falls 8-fold."""
    folds = [16, 8, 4, 1.5, 1 / 8, *[1] * 7]
    rows = [
        [n, 10 * n, 10 * n, *(each * fold**side for side in (0, 1) for each in (98, 100 + n, 103))]
        for n, fold in enumerate(folds, 1)
    ]
    table = pd.DataFrame(rows, columns=["spot", "x", "y", "a1", "a2", "a3", "b1", "b2", "b3"])
    return table_projects.imported(tmp_path, table.set_index("spot"), normalize="none")


def legend(figure):
    return " | ".join(figure.axes[0].get_legend_handles_labels()[1])


def test_the_limits_change_the_summary_and_later_plots_but_no_row(changed):
    plain = cli("compare", changed.path, "a", "b", "--format", "csv")
    strict = cli(
        "compare", changed.path, "a", "b", "--format", "csv", "--max-q", 0.01, "--min-fold", 2
    )
    assert plain.stdout == strict.stdout
    assert "5 Rspots with q < 0.05 " in plain.stderr
    assert "4 Rspots with q < 0.01 and at least a 2-fold change" in strict.stderr
    assert re.findall(r"\((\d)\)", legend(changed.plot("volcano"))) == ["3", "1"]
    for flag, value, message in (("--max-q", 5, "up to 1"), ("--min-fold", 0.5, "1 or more")):
        refused = cli("compare", changed.path, "a", "b", flag, value)
        assert (refused.exit_code, message in refused.stderr) == (2, True)


def test_plots_leave_a_rejected_spot_out_and_say_so(changed):
    changed.compare("a", "b")
    changed.edit("judge", rspot=1, verdict="rejected")
    for kind in ("volcano", "map"):
        figure = changed.plot(kind)
        assert re.findall(r"\((\d)\)", legend(figure)) == ["3", "1", "1"]
        assert "rejected on inspection (1)" in legend(figure)
        assert {each.get_text() for each in figure.axes[0].texts} == {"2", "3", "4", "5"}
    heat = changed.plot("heatmap").axes[0]
    assert {each.get_text() for each in heat.get_yticklabels()} == set(map(str, range(2, 13)))
    assert heat.get_xlabel() == "Left out: 1 rejected on inspection"


def test_the_report_is_of_the_comparison_named_and_pictures_no_rejected_spot(
    changed, tmp_path, monkeypatch
):
    pictured = []
    monkeypatch.setattr(page, "_picture", lambda figure: "")
    monkeypatch.setattr(page, "_spots", lambda *given: pictured.extend(given[-1]["rspot_id"]) or [])
    name = changed.compare("a", "b", test="welch", min_fold=2).attrs["name"]
    changed.compare("a", "b")
    changed.edit("judge", rspot=1, verdict="rejected")
    assert cli("report", changed.path, tmp_path / "r.html", "--comparison", name).exit_code == 0
    html = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert re.findall(r'<h2 id="comparison-\d">(.*)</h2>', html) == [name]
    assert (
        "<b>3</b> of 12 tested spots have q &lt; 0.05 and at least a 2-fold change, besides 1 "
        "rejected on inspection." in html
    )
    assert "Of such spots, 1 was then rejected" in html
    assert (set(pictured[:3]), 1 in pictured) == ({2, 3, 5}, False)
    with pytest.raises(O2pdbError, match="no stored comparison 'c vs a'"):
        changed.report(tmp_path / "r.html", comparison="c vs a")


def test_the_heat_map_puts_like_profiles_together(changed):
    with open_database(changed.database) as db:
        selection = select(db, ["a", "b"])
    scores, order = explore.heat(selection, [1, 5, 2])
    assert (scores[:, 3:] > 0).all(axis=1).tolist() == [True, False, True]
    assert abs(scores.mean(axis=1)).max() < 1e-9
    assert order[1] != 1
    for ids in ([1], [1, 99]):
        with pytest.raises(O2pdbError, match="two or more Rspots"):
            explore.heat(selection, ids)
