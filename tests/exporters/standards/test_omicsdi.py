from support.standards import exported


def test_omicsdi_refers_to_uniprot(described, tmp_path):
    tree = exported(described, "omicsdi", tmp_path)
    assert tree.xpath("//ref[@dbname = 'uniprot']/@dbkey") == ["A0A024R161", "P02768", "P02787"]
    assert {"omics_type", "repository", "full_dataset_link"} <= set(tree.xpath("//field/@name"))
