"""`mvd validate`: check models against the IFC specification."""

from __future__ import annotations

from typing import Any

import click

from mvd.checking.base import CONFORMANCE_CHECKS, VALIDATIONS
from mvd.checking.validator import Validator
from mvd.cli.batch_options import BatchRun, batch_options
from mvd.cli.options import model_options
from mvd.cli.paths import expand_names


@click.command("validate")
@click.argument("models", metavar="MODEL...", nargs=-1, required=True, callback=expand_names)
@click.option(
    "--only",
    multiple=True,
    default=VALIDATIONS,
    metavar="CHECKS",
    help=f"The checks to run, with commas: {', '.join(CONFORMANCE_CHECKS)}. [default: the first four]",
)
@model_options
@batch_options
def command(models: tuple[str, ...], **options: Any) -> None:
    """Check models against the IFC specification: XSD, schema, WHERE rules and standard property sets.

    Each MODEL is a file, a folder, a glob pattern, or - for standard input.

    The exit status is 0 for no errors, 1 if a model has errors, and 2 if something could not be checked.

    \b
    Example:
      mvd validate model.ifc
      mvd validate delivery/ --only schema,where -o report.html
    """
    run = BatchRun.take_options(options)
    run.execute(lambda: Validator(**options), models, [])
