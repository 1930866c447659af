import base64

import numpy as np

from o2pdb.viewer.gel import pictures


def test_a_mosaic_of_more_than_fits_in_memory_reads_each_scan_once(analysed, serve, monkeypatch):
    def tiles(api):
        found = api.answer("mosaic", {"rspot": rspot})["tiles"].values()
        return np.array([list(base64.b64decode(each["pixels"])) for each in found])

    strongest = "select rspot_id from expression order by quantity desc nulls last limit 1"
    rspot = analysed.sql(strongest).iat[0, 0]
    sharp = tiles(serve(analysed).api)
    monkeypatch.setattr(pictures, "_CACHE_BYTES", 2 << 20)
    api = serve(analysed).api
    assert np.corrcoef(sharp.ravel(), tiles(api).ravel())[0, 1] > 0.9
    monkeypatch.setattr(pictures.Scans, "load", None)
    assert len(tiles(api)) == 6
    monkeypatch.undo()
    monkeypatch.setattr(pictures, "_MOST_TILES", 2)
    few = api.answer("mosaic", {"rspot": rspot})
    assert (list(few["tiles"]), "2 of 6 samples" in few["warnings"][0]) == ([1, 4], True)


def test_an_outline_moves_to_the_spot_that_a_user_paired(project, serve):
    a, b = project.sql(
        "select spot_pairs.*, rspot_id from spot_pairs join expression "
        "on expression.sample = rsample and spot_nbr = r_spot_nbr "
        "where spot_pairs.sample = 'control-2' and spot_pairs.code = 'SP' "
        "order by abs(r_x - 200) + abs(r_y - 200) limit 2"
    ).itertuples()
    project.edit("pair", sample="control-2", r=(a.r_x, a.r_y), s=(b.s_x, b.s_y))
    project.run()
    api = serve(project).api
    stored = api.answer("sample", {"sample_id": 2})["outlines"]
    points = np.frombuffer(base64.b64decode(stored["points"]), "<f4").reshape(-1, 2)
    own = points[np.repeat(stored["rspot_ids"], stored["counts"]) == a.rspot_id]
    assert np.abs(own.mean(axis=0) - (b.s_x, b.s_y)).max() < 2
    (line,) = api.answer("mosaic", {"rspot": a.rspot_id})["tiles"][2]["outline"]
    assert np.abs(np.mean(line, axis=0) - 0.5).max() < 0.06
