"""`mvd views`: list the built-in views."""

import click

from mvd.requirements.builtin import built_in_summaries


@click.command("views")
def command() -> None:
    """List the built-in views. Their names can stand wherever a view's file does.

    \b
    Example:
      mvd views
      mvd check general-usage model.ifc
    """
    width = max(map(len, built_in_summaries()))
    for name, summary in built_in_summaries().items():
        click.echo(f"{name:{width}}  {summary}")
