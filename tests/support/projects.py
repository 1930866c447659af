"""A project of one's own, from one that many tests share."""

import shutil

import o2pdb


def copy_of(project, folder, name="copy"):
    return o2pdb.open(shutil.copytree(project.path, folder / name))
