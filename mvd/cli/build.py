"""`mvd build`: write a view as self-contained mvdXML, as IDS, as YAML or as a workbook."""

from __future__ import annotations

import click

from mvd._base.text import printable
from mvd.api import load_view
from mvd.authoring.build import LossError, build_file
from mvd.cli.options import encoding_option, templates_option
from mvd.cli.paths import expand_inputs, expand_names


@click.command("build")
@click.argument("view", callback=expand_inputs)
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    callback=expand_names,
    help="Write here: .mvdxml, .ids, .yaml or .xlsx; - is standard output. [default: NAME.mvdxml]",
)
@click.option(
    "--mvdxml",
    "version",
    type=click.Choice(["1.1", "1.2"]),
    help="Write this version or fail. [default: 1.1, or 1.2 if the view needs it]",
)
@click.option("--release", metavar="NAME", help="Derive a built-in view for this IFC release, such as IFC4X3_ADD2.")
@click.option("--accept-loss", is_flag=True, help="Write it even if the new form cannot say everything.")
@templates_option
@encoding_option
def command(
    view: str,
    output: str | None,
    version: str | None,
    release: str | None,
    accept_loss: bool,
    templates: tuple[str, ...],
    encoding: str | None,
) -> None:
    """Write VIEW as one mvdXML file that holds every template it uses, or as IDS, YAML or a workbook.

    VIEW is a file in any form, or the name of a built-in view. What the new form cannot say is listed with its lines,
    and then nothing is written without --accept-loss. Building it again gives the same bytes.

    \b
    Example:
      mvd build walls.yaml
      mvd build walls.xlsx -o walls.ids
      mvd build general-usage --release IFC4X3 -o usage.mvdxml
    """
    others = [load_view(each, encoding=encoding) for each in templates]
    loaded = load_view(view, encoding=encoding)
    try:
        built, target = build_file(loaded, output, version, release=release, templates=others, accept_loss=accept_loss)
    except LossError as error:
        _tell("loss", error.losses)
        raise
    _tell("note", built.notes)
    _tell("loss", built.losses)
    if target is None:
        click.echo(built.data, nl=False)
    else:
        click.echo(f"wrote {printable(target)}" + (f" (mvdXML {built.version})" if built.version else ""))


def _tell(label: str, texts: tuple[str, ...]) -> None:
    for text in texts:
        click.echo(f"{label}: {printable(text)}", err=True)
