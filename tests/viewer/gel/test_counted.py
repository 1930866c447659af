import pytest

from support import masks
from support.viewers import ask, unpacked


def test_what_is_shown_as_counted_sums_to_the_normalised_quantity(analysed, serve):
    server, strong = serve(analysed), masks.central_rspot(analysed)
    rows = analysed.sql(
        "select sample_id, rspot_id, normalized from expression join samples on name = sample "
        "where sample_id in (1, 5) and (rspot_id % 40 = 1 or rspot_id = ?) and is_present",
        [strong],
    )
    for sample_id, rspot, normalized in rows.itertuples(index=False):
        answer = ask(server, "counted", rspot=rspot, sample_id=sample_id)
        stain, counted = unpacked(answer["stain"]), unpacked(answer["counted"])
        assert len(stain) == len(counted) == answer["side"] ** 2
        assert counted.sum() == pytest.approx(normalized, rel=0.002)
        if rspot == strong:
            assert stain[counted.argmax()] == pytest.approx(counted.max(), rel=0.05)
    assert len(rows) > 8


def test_a_table_has_no_stain_to_show(small_table, serve):
    assert ask(serve(small_table), "counted", rspot=1, sample_id=1)["side"] == 0
