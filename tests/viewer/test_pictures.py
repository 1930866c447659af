import base64

import numpy as np

from o2pdb.viewer import pictures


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
