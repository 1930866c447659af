"""What the tests of several folders share. Shared fixtures are in conftest.py."""

from support.commands import cli, start
from support.paths import ROOT

__all__ = ["ROOT", "cli", "start"]
