"""`mvd lint`: find mistakes in views."""

from __future__ import annotations

import click

from mvd.authoring.lint.output import exit_status, lint_files, lint_json, lint_text
from mvd.cli.options import encoding_option, templates_option
from mvd.cli.paths import expand_inputs


@click.command("lint")
@click.argument("views", metavar="VIEW...", nargs=-1, required=True, callback=expand_inputs)
@click.option("--format", "form", type=click.Choice(["text", "json"]), default="text", show_default=True)
@templates_option
@encoding_option
@click.option("--release", metavar="NAME", help="Hold names to this IFC release. [default: those of the view]")
@click.option("--xsd-dir", metavar="DIR", callback=expand_inputs, help="Look here first for the mvdXML XSD.")
@click.pass_context
def command(
    ctx: click.Context,
    views: tuple[str, ...],
    form: str,
    templates: tuple[str, ...],
    release: str | None,
    xsd_dir: str | None,
    encoding: str | None,
) -> None:
    """Find mistakes in views, without a model.

    Each VIEW is a file in any form or a built-in view's name. The exit status is 0 without errors, 1 with errors, and
    2 if a view cannot be read.

    \b
    Example:
      mvd lint walls.yaml doors.mvdxml
    """
    diagnostics = list(lint_files(views, templates, release, xsd_dir, encoding))
    click.echo(lint_json(diagnostics) if form == "json" else lint_text(diagnostics))
    ctx.exit(exit_status(diagnostics))
