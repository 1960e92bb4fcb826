"""`mvd diff`: compare the requirements of two views."""

from __future__ import annotations

import click

from mvd.api import load_view
from mvd.authoring.diff import diff_views
from mvd.authoring.diff.output import diff_json, diff_text
from mvd.cli.options import encoding_option, templates_option
from mvd.cli.paths import expand_inputs


@click.command("diff")
@click.argument("old", callback=expand_inputs)
@click.argument("new", callback=expand_inputs)
@click.option("--format", "form", type=click.Choice(["text", "json"]), default="text", show_default=True)
@templates_option
@encoding_option
@click.pass_context
def command(
    ctx: click.Context, old: str, new: str, form: str, templates: tuple[str, ...], encoding: str | None
) -> None:
    """Show how the requirements of two views differ.

    Documentation, order and spelling are ignored. A change to a template is shown with the concepts that it affects.
    The exit status is 0 if the requirements are the same, 1 if they differ, and 2 if a view cannot be read.

    \b
    Example:
      mvd diff handover-v1.mvdxml handover-v2.yaml
    """
    before = load_view(old, encoding=encoding)
    after = load_view(new, encoding=encoding)
    changes = diff_views(before, after, templates=[load_view(each, encoding=encoding) for each in templates])
    click.echo(diff_json(before.path, after.path, changes) if form == "json" else diff_text(changes))
    ctx.exit(1 if changes else 0)
