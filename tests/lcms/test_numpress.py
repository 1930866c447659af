import base64
import zlib

import numpy as np
import pytest

import o2pdb
from o2pdb.importers.lcms.peak_lists import read_run
from support.lcms_files import term, write


@pytest.mark.parametrize(
    ("plain", "with_zlib", "data", "values"),
    [  # encoded by pynumpress
        (
            1002312,
            1002746,
            "40c3880000000000881c3d0004554c00b841d0b49148",
            [400.5, 500.25, 500.5, 450],
        ),
        (1002313, 1002747, "864130424f73", [0, 20, 1e6, 3]),
        (1002314, 1002748, "40af4000000000000000922fded7a915", [0, 20, 1e6, 3]),
    ],
    ids=["linear", "pic", "slof"],
)
def test_numpress(plain, with_zlib, data, values, tmp_path):
    def read(terms, data):
        binary = f"<binary>{base64.b64encode(data).decode()}</binary>"
        array = (
            f"<binaryDataArray>{''.join(map(term, [1000515, *terms]))}{binary}</binaryDataArray>"
        )
        arrays = f"<binaryDataArrayList>{array}</binaryDataArrayList>"
        text = f'<mzML><spectrum defaultArrayLength="4">{arrays}</spectrum></mzML>'
        return np.frombuffer(read_run(write(tmp_path / "a", text))["spectrum_arrays"].numbers[0])

    data = bytes.fromhex(data)
    assert read([plain], data) == pytest.approx(values, rel=2e-4)
    for terms in ([with_zlib], [plain, 1000574]):
        assert read(terms, zlib.compress(data)).tolist() == read([plain], data).tolist()
    with pytest.raises(o2pdb.O2pdbError, match="an array"):
        read([plain], data[:-1])
