"""`mvd show`: describe an entity, a type or a standard set."""

from __future__ import annotations

import click

from mvd.api import load_view
from mvd.authoring.show import describe
from mvd.cli.options import encoding_option
from mvd.cli.paths import expand_inputs
from mvd.schema import load_release


@click.command("show")
@click.argument("entity")
@click.option("--release", default="IFC4", show_default=True, metavar="NAME", help="The IFC release.")
@click.option(
    "--templates", multiple=True, metavar="FILE", callback=expand_inputs, help="List the templates of this view too."
)
@click.option("--details", is_flag=True, help="Add each set's properties and each RuleID's path.")
@encoding_option
def command(entity: str, release: str, templates: tuple[str, ...], details: bool, encoding: str | None) -> None:
    """Show an entity's attributes, inverses, property sets and usable templates.

    ENTITY may also be a type, or a standard set such as Pset_WallCommon.

    \b
    Example:
      mvd show IfcMooringDevice --release IFC4X3
    """
    views = [load_view(each, encoding=encoding) for each in templates]
    click.echo(describe(entity, load_release(release), templates=views, details=details))
