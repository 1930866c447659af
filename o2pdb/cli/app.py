"""What all commands share: the application, common options, output and error handling."""

from __future__ import annotations

import functools
import os
import sys
import warnings
from collections.abc import Callable, Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperGroup

from o2pdb._version import VERSION
from o2pdb.errors import O2pdbError, O2pdbWarning

if TYPE_CHECKING:
    import pandas as pd

USER_ERROR, SAMPLES_FAILED, INTERRUPTED = 2, 1, 130

_ORDER_OF_WORK = {
    "Start here": "demo view",
    "From scans to spots": "import run status",
    "Describe the study": "exclude define undefine metadata",
    "Find what changes": "normalize compare pca cluster similar power coverage",
    "Identify spots": "annotate strip ladder calibrate",
    "Take results away": "report plot export sql publish validate",
}


class _Commands(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        for heading, names in _ORDER_OF_WORK.items():
            lines = [
                (f"{name:<9}", self.commands[name].get_short_help_str(90)) for name in names.split()
            ]
            with formatter.section(heading):
                formatter.write_dl(lines)


app = typer.Typer(
    cls=_Commands,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


ProjectPath = Annotated[Path, typer.Argument(metavar="PROJECT", help="The project's folder.")]
CsdOption = Annotated[
    str | None,
    typer.Option("--csd", metavar="NAME", help="Which of several databases in the project."),
]
FormatOption = Annotated[Format, typer.Option("--format", help="How to print the result.")]


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"o2pdb {VERSION}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """From 2D gel scans to a DuckDB database of matched spots.

    \b
    Do the whole job in the browser: o2pdb view my-gels
    Or try it on simulated gels:     o2pdb demo demo-project
    """


def command(
    name: str, group: typer.Typer = app
) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Register a command whose warnings and errors reach the user as plain messages."""

    def register(function: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(function)
        def guarded(*args: Any, **kwargs: Any) -> None:
            with warnings.catch_warnings():
                warnings.simplefilter("always", O2pdbWarning)
                warnings.showwarning = lambda message, *_, **__: say(f"Warning: {message}")
                try:
                    function(*args, **kwargs)
                except BrokenPipeError:  # as under `| head`
                    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
                except (O2pdbError, OSError) as error:
                    say(f"Error: {error}")
                    raise typer.Exit(USER_ERROR) from None
                except (KeyboardInterrupt, RuntimeError) as error:
                    # DuckDB turns Ctrl-C during a query into this error.
                    if isinstance(error, RuntimeError) and "Query interrupted" not in str(error):
                        raise
                    say("Interrupted. What was finished is kept.")
                    raise typer.Exit(INTERRUPTED) from None

        return group.command(name)(guarded)

    return register


def say(message: str) -> None:
    """Write to standard error, where all goes that is not a result."""
    typer.echo(message, err=True)


def assignments(
    words: Sequence[str] | None, example: str, last_sign: bool = False
) -> dict[str, str]:
    """Read arguments of the form NAME=VALUE. With `last_sign`, it is the name that may hold =."""
    found: dict[str, str] = {}
    for word in words or ():
        name, sign, value = map(
            str.strip, word.rpartition("=") if last_sign else word.partition("=")
        )
        if not (name and sign):
            raise O2pdbError(f"'{word}' is not of the form NAME=VALUE, such as {example}.")
        if found.setdefault(name, value) != value:
            raise O2pdbError(f"'{name}' is given twice. Keep one.")
    return found


def show(frame: pd.DataFrame, style: Format) -> None:
    from o2pdb.exporters.tables import tabular

    writers = {"table": tabular.write_table, "csv": tabular.write_csv, "json": tabular.write_json}
    writers[style](frame, sys.stdout)
    sys.stdout.flush()
