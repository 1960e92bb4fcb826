"""`mvd subset`: write the subset schema of a view."""

from __future__ import annotations

from typing import Any

import click

from mvd._base.text import listing, printable
from mvd.api import subset
from mvd.cli.options import encoding_option, templates_option
from mvd.cli.output import show
from mvd.cli.paths import expand_inputs, expand_names
from mvd.conformance.subsets import SUBSET_FORMATS


@click.command("subset")
@click.argument("view", callback=expand_inputs)
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    default="-",
    callback=expand_names,
    help="The .exp or .xsd file to write. [default: standard output]",
)
@click.option(
    "--format", type=click.Choice(SUBSET_FORMATS, case_sensitive=False), help="[default: by the extension of FILE]"
)
@click.option("--release", metavar="NAME", help="The IFC release to take the subset of. [default: the view's]")
@templates_option
@encoding_option
def command(view: str, output: str, **options: Any) -> None:
    """Write the part of the IFC schema that a view uses, in EXPRESS or as an XSD.

    \b
    Example:
      mvd subset reference-view -o ReferenceView.exp
      mvd subset handover.mvdxml -o handover.xsd
    """
    if output == "-":
        show(subset(view, **options).text)
        return
    written = subset(view, output, **options)
    kind = "EXPRESS" if written.format == "exp" else "XSD"
    click.echo(printable(f"wrote {output} ({written.release} {kind}, {len(written.entities):,} entities)"))
    if written.added:
        click.echo(f"added from outside the view's scope, so that no select is empty: {listing(written.added, 20)}")
