"""The `mvd` command. Each subcommand is the `command` of the module of its name, imported when it is used."""

from __future__ import annotations

import gc
import importlib
import io
import os
import sys
from typing import Any

import click

from mvd._base.errors import MvdError, describe_unexpected
from mvd.cli.output import complain, discard_output

COMMANDS = {
    "check": "Check models against a view.",
    "validate": "Check models against the IFC specification, without a view.",
    "conform": "Check whether models conform to their view, such as the Reference View.",
    "explain": "Show why each concept applied to one instance, and held or not.",
    "extract": "Write the values that a view's templates bind in a model.",
    "convert": "Convert a model between STEP and ifcXML.",
    "filter": "Cut a model down to what a view allows.",
    "subset": "Write the part of the IFC schema that a view uses.",
    "views": "List the built-in views.",
    "new": "Start a view in YAML or as a workbook.",
    "build": "Write a view as mvdXML, IDS, YAML or a workbook.",
    "lint": "Find mistakes in a view.",
    "test": "Run a view's own cases.",
    "doc": "Write a view's documentation as HTML.",
    "diff": "Show how the requirements of two views differ.",
    "show": "Show an entity's attributes, property sets and templates.",
    "xsd": "List and install the published XSDs.",
}
"""The name of each command, with its line in ``mvd --help``."""


class _LazyCommands(click.Group):
    """The group of all commands. It imports only the one that runs, and turns any error into one line and a status."""

    def main(self, *args: Any, **options: Any) -> Any:
        """Run the command line with its arguments as they were typed. `mvd.cli.paths` expands those that are paths."""
        return super().main(*args, **{**options, "windows_expand_args": False})

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        """Import the module of a command, and return its `command`. None if there is no such command."""
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"mvd.cli.{cmd_name}").command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """List the commands in ``--help`` without importing any."""
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> Any:
        """Run the chosen command. An error is one line on standard error and exit status 2; Ctrl-C is 130."""
        # What a command imports, compiles and reads lives until it ends, so collecting among it would find nothing.
        before = gc.get_threshold()
        gc.set_threshold(1_000_000)
        ctx.call_on_close(lambda: _resume_collecting(before))
        # NumPy would start a thread for each core as it is imported, for linear algebra that is never used here.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        try:
            return super().invoke(ctx)
        except MvdError as error:
            complain(error)
            ctx.exit(2)
        except KeyboardInterrupt:
            complain("interrupted")
            ctx.exit(130)
        except (click.ClickException, click.exceptions.Exit, click.Abort):
            raise
        except Exception as error:  # left to Python, it would exit with 1, which says that a model has errors
            discard_output()
            complain(describe_unexpected(error))
            ctx.exit(2)


def _resume_collecting(thresholds: tuple[int, int, int]) -> None:
    """Give the garbage collector its thresholds back, without letting it go through all that a command has made."""
    # Together, these two move every object to the oldest generation, so that no collection is due.
    gc.freeze()
    gc.unfreeze()
    gc.set_threshold(*thresholds)


def _show_version(ctx: click.Context, _option: click.Parameter, is_asked: bool) -> None:
    """Print the version and whether the scanner is the compiled one, and end."""
    if is_asked:
        from importlib.metadata import version

        from mvd.model.scanner.choice import scanner

        click.echo(f"mvd, version {version('mvd')} ({scanner.NAME} scanner)")
        ctx.exit()


@click.group("mvd", cls=_LazyCommands, context_settings={"help_option_names": ["-h", "--help"]})
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_show_version,
    help="Show the version and the scanner in use, and exit.",
)
def main() -> None:
    """Check IFC models against mvdXML Model View Definitions.

    The exit status is 0 for no errors, 1 if a model has errors, and 2 if something could not be checked.

    \b
    Example:
      mvd check handover model.ifcxml
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A console's code page may lack characters that a model uses.
            stream.reconfigure(errors="backslashreplace")
