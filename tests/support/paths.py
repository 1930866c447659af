"""Where the checkout and other people's data are."""

import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def shared(relative):
    """A path among other people's data, which lies beside the checkout and is not part of it."""
    path = ROOT.parent / "shared" / "data" / relative
    if not path.exists():
        pytest.skip(f"needs ../shared/data/{relative}, which is not distributed with o2pdb")
    return path


def copy_shared(relative, target):
    """Copy shared files into a folder that can be written to."""
    source = shared(relative)
    for file in source.rglob("*") if source.is_dir() else [source]:
        if file.is_file():
            copy = target / file.relative_to(source if source.is_dir() else source.parent)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, copy)
    return target
