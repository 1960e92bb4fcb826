"""`mvd views`: list the built-in views."""

import click

from mvd.requirements.builtin import ready_views


@click.command("views")
def command() -> None:
    """List the built-in views. Their names can stand wherever a view's file does.

    \b
    Example:
      mvd views
      mvd check general-usage model.ifc
    """
    width = max(map(len, ready_views()))
    for name, summary in ready_views().items():
        click.echo(f"{name:{width}}  {summary}")
