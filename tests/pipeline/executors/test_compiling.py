import subprocess
import sys
from unittest.mock import Mock, call

import numba
import numpy as np
import pytest
import tifffile
from PIL import Image

from o2pdb.demo.experiment import write_experiment
from o2pdb.pipeline.executors import compiling

RUN_AND_LIST_OTHER_TYPES = """
import sys, warnings
import numba, o2pdb
from o2pdb.pipeline.executors.compiling import DECLARED, gel_kernels

warnings.simplefilter("ignore")
project = o2pdb.open(sys.argv[1])
assert set(project.run()["state"]) == {"done"}
assert sum(bool(each.signatures) for each in gel_kernels()) > 0.8 * len(DECLARED)
for name, module in list(sys.modules.items()):
    for each in vars(module).values() if name.startswith("o2pdb.") else ():
        if isinstance(each, numba.core.dispatcher.Dispatcher):
            for types in set(each.signatures) - {DECLARED.get(each)}:
                print(name, each.__name__, types)
"""


def test_scans_of_any_pixel_type_and_size_need_only_the_declared_kernels(tmp_path):
    write_experiment(tmp_path, gels=4, size=400, proteins=200, whole=True)
    _, *paths = sorted((tmp_path / "ppx").iterdir())  # the first stays in colour
    eight, deep, floating = (tifffile.imread(path)[..., 1] for path in paths)
    large = Image.fromarray(deep.astype("f4")).resize((1900, 1900), Image.Resampling.BICUBIC)
    tifffile.imwrite(paths[0], eight)
    tifffile.imwrite(paths[1], (256 * np.clip(large, 0, 255)).astype(">u2"), byteorder=">")
    tifffile.imwrite(paths[2], floating / 255)
    command = [sys.executable, "-c", RUN_AND_LIST_OTHER_TYPES, tmp_path]
    assert subprocess.check_output(command, encoding="utf-8") == ""


def test_a_helper_leaves_its_share_in_the_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    kernels = compiling.gel_kernels()
    assert compiling._start_helper(1, len(kernels)).wait() == 0
    (kept,) = tmp_path.rglob("*.nbc")
    assert kernels[1].py_func.__qualname__ in kept.name


def compile_in(module):
    def function():
        return 1

    function.__module__ = module
    return numba.njit(function)()


@pytest.fixture
def start(monkeypatch):
    monkeypatch.setattr(compiling, "_start_helper", start := Mock())
    return start


def test_helpers_start_once_for_gels_alone_and_are_waited_for(start):
    with compiling.shared_compiling(3, told := Mock()):
        compile_in("o2pdb.lcms.traces")
        assert told.called and not start.called
        compile_in("o2pdb.imaging.filters"), compile_in("o2pdb.masking.steps")
    assert start.call_args_list == [call(0, 2), call(1, 2)]
    assert start.return_value.method_calls[:2] == [call.wait()] * 2


def test_a_run_that_is_stopped_ends_its_helpers_at_once(start):
    with pytest.raises(KeyboardInterrupt), compiling.shared_compiling(2, Mock()):
        compile_in("o2pdb.imaging.filters")
        raise KeyboardInterrupt
    assert start.return_value.method_calls[0] == call.kill()


def test_a_run_does_without_a_helper_that_cannot_start(start):
    start.side_effect = OSError
    with compiling.shared_compiling(2, Mock()):
        assert compile_in("o2pdb.imaging.filters") == 1
