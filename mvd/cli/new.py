"""`mvd new`: start a view in YAML or as a workbook."""

import click

from mvd._base.text import printable
from mvd.authoring.starter import start_view
from mvd.cli.paths import expand_names


@click.command("new")
@click.argument("file", callback=expand_names)
@click.option("--release", metavar="NAME", default="IFC4", show_default=True, help="The IFC release of the view.")
@click.option("--no-schema", is_flag=True, help="Do not write the JSON Schema with which editors complete keys.")
def command(file: str, release: str, no_schema: bool) -> None:
    """Start a view with a few requirements to edit: in YAML, or as a workbook with drop-down lists.

    \b
    Example:
      mvd new walls.yaml
      mvd new walls.xlsx
      mvd check walls.yaml model.ifc
    """
    for path in start_view(file, release, schema=not no_schema):
        click.echo(f"wrote {printable(str(path))}")
