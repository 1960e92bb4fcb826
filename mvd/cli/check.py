"""`mvd check`: check models against a view."""

from __future__ import annotations

from typing import Any

import click

from mvd.api import make_checker
from mvd.cli.batch_options import BatchRun, batch_options
from mvd.cli.options import model_options, view_options
from mvd.cli.paths import expand_inputs, expand_names


@click.command("check")
@click.argument("view", callback=expand_inputs)
@click.argument("models", metavar="MODEL...", nargs=-1, required=True, callback=expand_names)
@view_options
@model_options
@click.option(
    "--also",
    multiple=True,
    metavar="CHECKS",
    help="Checks to add, with commas: schema, where, psets, agreements, scope.",
)
@batch_options
def command(view: str, models: tuple[str, ...], **options: Any) -> None:
    """Check models against a view.

    VIEW is mvdXML, YAML, IDS, a spreadsheet or a built-in view's name. Each MODEL is a file, a folder, a glob
    pattern, or - for standard input.

    The exit status is 0 for no errors, 1 if a model has errors, and 2 if something could not be checked.

    \b
    Example:
      mvd check handover.mvdxml model.ifcxml
      mvd check handover.mvdxml delivery/ -o report.html -o issues.bcf
    """
    run = BatchRun.take_options(options)
    run.execute(lambda: make_checker(view, **options), models, [view, *options["templates"]])
