from o2pdb.store.names import find_rspot


def test_an_rspot_is_found_however_its_number_is_written():
    known = {"12": 12, "7": 7, "007": 30}
    texts = ["Spot 12", "#12", "SSP 0012", "12.0", "007", "-12", "12.5", "12a"]
    assert [find_rspot(text, known) for text in texts] == [12, 12, 12, 12, 30, None, None, None]
