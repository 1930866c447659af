"""The help and the last lines lead to every command and format."""

import re

import typer

from o2pdb.cli import app
from o2pdb.exporters.dispatch import FORMATS
from support.commands import cli


def test_the_help_lists_every_command_once_under_a_heading():
    listed = cli("--help").stdout.partition("Start here:")[2]
    commands = typer.main.get_command(app).commands
    assert sorted(re.findall(r"^  (\w+)  ", listed, re.MULTILINE)) == sorted(commands)
    assert "..." not in listed


def test_the_help_of_export_names_every_format():
    table = re.search("Formats:\n(.*?)\n *\n", cli("export", "--help").stdout, re.DOTALL)[1]
    firsts = [line.strip().split("  ")[0] for line in table.splitlines()]
    assert sorted(", ".join(firsts).split(", ")) == sorted(FORMATS)


def test_a_run_ends_by_naming_the_viewer(project):
    last = cli("run", project.path, "--csd", "csd").stdout.splitlines()[-1]
    assert last.endswith(f'o2pdb view "{project.path}" --csd "csd"')
