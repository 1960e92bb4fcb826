"""`mvd new`: start a view in YAML."""

import click

from mvd._base.text import printable
from mvd.cli.paths import expand_names
from mvd.requirements.yaml.starter import start_view


@click.command("new")
@click.argument("file", callback=expand_names)
@click.option("--release", metavar="NAME", default="IFC4", show_default=True, help="The IFC release of the view.")
@click.option("--no-schema", is_flag=True, help="Do not write the JSON Schema with which editors complete keys.")
def command(file: str, release: str, no_schema: bool) -> None:
    """Start a view in YAML, with two concepts to edit.

    \b
    Example:
      mvd new walls.yaml
      mvd check walls.yaml model.ifc
    """
    for path in start_view(file, release, schema=not no_schema):
        click.echo(f"wrote {printable(str(path))}")
