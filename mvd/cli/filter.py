"""`mvd filter`: cut a model down to a view."""

from __future__ import annotations

import sys
from typing import Any

import click

from mvd import api
from mvd.cli.options import check_inputs, encoding_option, limit_option, release_option, templates_option
from mvd.cli.output import show
from mvd.cli.paths import expand_inputs, expand_names
from mvd.model.writers import FORMATS
from mvd.report.commands.filtering import filtering_lines


@click.command("filter")
@click.argument("view", callback=expand_inputs)
@click.argument("source", metavar="IN", callback=expand_inputs)
@click.argument("target", metavar="OUT", callback=expand_names)
@click.option("--format", type=click.Choice(FORMATS, case_sensitive=False), help="[default: by the extension of OUT]")
@templates_option
@release_option
@encoding_option
@limit_option
@click.option("--all", "everything", is_flag=True, help="List every change and every removed instance.")
def command(view: str, source: str, target: str, everything: bool, **options: Any) -> None:
    """Write a model without what a view does not allow, and say what was removed.

    Geometry is removed, not converted: each element that loses its shape is named. OUT ends in .ifc, .ifcxml or
    .ifczip; - is standard input or output.

    The exit status is 0 if OUT was written, 1 if it also lacks data that could not be read or written, and 2 if
    nothing was written.

    \b
    Example:
      mvd filter reference-view model.ifc reference.ifc
    """
    check_inputs([view, source, *options["templates"]])
    piped = target == "-"
    filtering = api.filter(view, source, sys.stdout.buffer if piped else target, **options)
    account = "".join(f"{line}\n" for line in filtering_lines(filtering, everything=everything))
    if piped:
        click.echo(account, nl=False, err=True)
    else:
        show(account)
    click.get_current_context().exit(0 if filtering.ok else 1)
