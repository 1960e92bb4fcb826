"""`mvd convert`: convert a model between STEP and ifcXML."""

from __future__ import annotations

import sys

import click

from mvd.cli.options import encoding_option
from mvd.cli.paths import expand_inputs, expand_names
from mvd.model.writers import FORMATS, convert
from mvd.report.commands.conversion import conversion_lines


@click.command("convert")
@click.argument("source", metavar="IN", callback=expand_inputs)
@click.argument("target", metavar="OUT", callback=expand_names)
@click.option("--format", type=click.Choice(FORMATS, case_sensitive=False), help="[default: by the extension of OUT]")
@click.option("--release", metavar="NAME", help="Read IN as this IFC release. Nothing is migrated between releases.")
@encoding_option
@click.option("--all", "everything", is_flag=True, help="List every finding, not only the first few of each kind.")
def command(
    source: str, target: str, format: str | None, release: str | None, encoding: str | None, everything: bool
) -> None:
    """Convert a model between STEP and ifcXML.

    OUT ends in .ifc, .ifcxml or .ifczip; - is standard input or output. ifcXML is written for IFC4 and later.
    The exit status is 0 if OUT holds all the data, 1 if some was lost or changed, and 2 if nothing was written.

    \b
    Example:
      mvd convert model.ifc model.ifcxml
      mvd convert model.ifc model.ifczip --format ifcxml
    """
    piped = target == "-"
    destination = sys.stdout.buffer if piped else target
    conversion = convert(source, destination, format=format, release=release, encoding=encoding)
    for line in conversion_lines(conversion, everything=everything):
        click.echo(line, err=piped)
    click.get_current_context().exit(0 if conversion.ok else 1)
