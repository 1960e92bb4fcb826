"""`mvd build`: write a view as self-contained mvdXML."""

from __future__ import annotations

import click

from mvd._base.text import printable
from mvd.api import load_view
from mvd.authoring.build import build_file
from mvd.cli.options import encoding_option, templates_option
from mvd.cli.paths import expand_inputs, expand_names


@click.command("build")
@click.argument("view", callback=expand_inputs)
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    callback=expand_names,
    help="Write here; - is standard output. [default: NAME.mvdxml]",
)
@click.option(
    "--mvdxml",
    "version",
    type=click.Choice(["1.1", "1.2"]),
    help="Write this version or fail. [default: 1.1, or 1.2 if the view needs it]",
)
@click.option("--release", metavar="NAME", help="Derive a built-in view for this IFC release, such as IFC4X3_ADD2.")
@templates_option
@encoding_option
def command(
    view: str,
    output: str | None,
    version: str | None,
    release: str | None,
    templates: tuple[str, ...],
    encoding: str | None,
) -> None:
    """Write VIEW as one mvdXML file that holds every template it uses.

    VIEW is a YAML file, an mvdXML file or the name of a built-in view. Building it again gives the same bytes.

    \b
    Example:
      mvd build walls.yaml
      mvd build general-usage --release IFC4X3 -o usage.mvdxml
    """
    others = [load_view(each, encoding=encoding) for each in templates]
    loaded = load_view(view, encoding=encoding)
    built, target = build_file(loaded, output, version, release=release, templates=others)
    for note in built.notes:
        click.echo(f"note: {printable(note)}", err=True)
    if target is None:
        click.echo(built.data, nl=False)
    else:
        click.echo(f"wrote {printable(target)} (mvdXML {built.version})")
