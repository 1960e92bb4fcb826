"""`mvd doc`: write a view's documentation."""

from __future__ import annotations

import click

from mvd._base.text import printable
from mvd.api import load_view
from mvd.authoring.documentation import document, save
from mvd.cli.options import encoding_option, templates_option
from mvd.cli.paths import expand_inputs, expand_names


@click.command("doc")
@click.argument("view", callback=expand_inputs)
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    callback=expand_names,
    help="The file to write; - for standard output. [default: VIEW.html]",
)
@templates_option
@encoding_option
def command(view: str, output: str | None, templates: tuple[str, ...], encoding: str | None) -> None:
    """Write a view's documentation as one self-contained HTML file.

    It has the exchange matrix, each root with its own and inherited concepts, and a diagram of each template.

    \b
    Example:
      mvd doc handover.mvdxml -o handover.html
    """
    loaded = load_view(view, encoding=encoding)
    others = [load_view(each, encoding=encoding) for each in templates]
    if output == "-":
        click.echo(document(loaded, others).encode())
    else:
        click.echo(printable(f"wrote {save(loaded, output, others)}"))
