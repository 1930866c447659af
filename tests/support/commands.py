"""Running the `o2pdb` command."""

import socket
import subprocess
import sys

from typer.testing import CliRunner

from o2pdb.cli import app
from support.paths import ROOT


def cli(*arguments):
    """Run a command in this process. An exception that escapes it fails the test."""
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def start(*arguments, **options):
    """Start a command in a process of its own."""
    command = [sys.executable, "-m", "o2pdb", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, cwd=ROOT, encoding="utf-8", **pipes, **options)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]
