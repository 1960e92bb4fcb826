"""`mvd conform`: check whether models conform to the view that they declare."""

from __future__ import annotations

from typing import Any

import click

from mvd.api import make_conformance_checker
from mvd.cli.batch_options import BatchRun, batch_options
from mvd.cli.options import model_options, templates_option
from mvd.cli.paths import expand_inputs, expand_names


@click.command("conform")
@click.argument("models", metavar="MODEL...", nargs=-1, required=True, callback=expand_names)
@click.option(
    "--view",
    metavar="VIEW",
    callback=expand_inputs,
    help="A view's file or built-in name. [default: the view that each model's header declares]",
)
@templates_option
@model_options
@batch_options
def command(models: tuple[str, ...], view: str | None, **options: Any) -> None:
    """Check whether models conform to their view, such as the Reference View.

    It runs every check of `mvd validate` and buildingSMART's implementer agreements, and reports what a model holds
    outside the scope of the view. Each MODEL is a file, a folder, a glob pattern, or - for standard input.

    The exit status is 0 for no errors, 1 if a model has errors, and 2 if something could not be checked, as when a
    model declares no view whose scope is known.

    \b
    Example:
      mvd conform model.ifc
      mvd conform delivery/ --view design-transfer-view -o report.html
    """
    run = BatchRun.take_options(options)
    views = [*filter(None, [view]), *options["templates"]]
    run.execute(lambda: make_conformance_checker(view, **options), models, views)
