"""Cached machine code is used again, unless a source that went into it has changed."""

import os
import shutil
import subprocess
import sys
from types import FunctionType
from unittest.mock import Mock

import numba
import pytest

from o2pdb import O2pdbWarning
from o2pdb.kernels import jit
from support import ROOT

MODULES = {
    "__init__": "",
    "constants": "OFFSET = 100\n",
    "helpers": """
from o2pdb import constants
from o2pdb.kernels.jit import inlined

OFFSET = constants.OFFSET

@inlined
def shifted(value):
    return value * 1 + OFFSET
""",
    "sums": """
from o2pdb.helpers import (
    shifted,
)
from o2pdb.kernels.jit import kernel
from o2pdb.kernels.lanes import filled, total

@kernel
def work(value):
    return shifted(total(filled(value)))
""",
    "unrelated": "OTHER = 1\n",
}
ASK = """
from o2pdb import sums, unrelated
print(sums.work(1.0), bool(sums.work.stats.cache_hits))
"""


@pytest.fixture
def package(tmp_path):
    """A small package of our name, with the real kernels folder."""
    package = tmp_path / "o2pdb"
    shutil.copytree(ROOT / "o2pdb/kernels", package / "kernels", ignore=lambda *_: ["__pycache__"])
    shutil.copy(ROOT / "o2pdb/errors.py", package)
    for name, text in MODULES.items():
        (package / f"{name}.py").write_text(text, encoding="utf-8")
    return package


def answer(package):
    """The kernel's result in a new process, and whether it came from the cache."""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(package.parent / "cache")}
    command = [sys.executable, "-B", "-c", ASK]
    result, is_cached = subprocess.check_output(
        command, cwd=package.parent, env=environment
    ).split()
    return float(result), is_cached == b"True"


def test_only_a_change_to_its_sources_renews_a_kernel(package):
    assert answer(package) == (108, False)
    for file, old, new, expected in [
        ("unrelated.py", "1", "2", (108, True)),
        ("helpers.py", "* 1", "* 2", (116, False)),
        ("constants.py", "100", "200", (216, False)),
        ("kernels/lanes.py", "LANES = 8", "LANES = 4", (208, False)),
        ("kernels/jit.py", "nogil=True", "nogil=False", (208, False)),
    ]:
        text = (package / file).read_text(encoding="utf-8")
        (package / file).write_text(text.replace(old, new), encoding="utf-8")
        assert answer(package) == expected, file


def doubled(value):
    return 2 * value


@pytest.fixture
def compiled(tmp_path, monkeypatch):
    """A function that makes the same kernel anew, as a new process would."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    jit._warn_of_no_cache.cache_clear()
    return lambda: jit.kernel(FunctionType(doubled.__code__, globals()))


@pytest.mark.parametrize("refused", ["tempfile.TemporaryFile", "os.replace"])
def test_a_kernel_runs_with_no_folder_or_no_room_for_its_cache(compiled, monkeypatch, refused):
    monkeypatch.setattr(refused, Mock(side_effect=OSError))
    with pytest.warns(O2pdbWarning, match="NUMBA_CACHE_DIR") as said:
        assert (compiled()(2), compiled()(3), len(said)) == (4, 6, 1)


def test_a_cache_that_is_cut_short_is_made_again(compiled, tmp_path):
    compiled()(2)
    for file in tmp_path.rglob("*.nb?"):
        file.write_bytes(b"")
    assert compiled()(2) == 4
    assert (again := compiled())(2) == 4 and again.stats.cache_hits
