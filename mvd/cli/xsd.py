"""`mvd xsd list` and `mvd xsd install`."""

from __future__ import annotations

import click

from mvd._base.text import printable
from mvd.cli.paths import expand_inputs
from mvd.validation.xsd.install import OFFICIAL, install_xsds, list_xsds


@click.group("xsd")
def command() -> None:
    """List and install the published XSDs.

    Every release has a built-in XSD, which a published one replaces.

    \b
    Example:
      mvd xsd install IFC2X3
    """


@command.command("list")
@click.option("--xsd-dir", metavar="DIR", callback=expand_inputs, help="A folder of published XSDs to look in first.")
def list_command(xsd_dir: str | None) -> None:
    """Show which XSD is used for each namespace.

    \b
    Example:
      mvd xsd list --xsd-dir schemas
    """
    for each in list_xsds(xsd_dir):
        click.echo(f"{each.release or '-':<19} {each.source:<10} {printable(each.namespace)}")
        if each.path:
            click.echo(f"{'':<30} {printable(str(each.path))}")


@command.command("install")
@click.argument("sources", metavar="SOURCE...", nargs=-1, required=True, callback=expand_inputs)
@click.option(
    "--mirror",
    metavar="URL",
    default=OFFICIAL,
    envvar="MVD_XSD_MIRROR",
    show_default=True,
    show_envvar=True,
    help="The address below which releases are fetched.",
)
def install_command(sources: tuple[str, ...], mirror: str) -> None:
    """Install published XSDs in your data folder.

    Each SOURCE is an IFC release, which is fetched from buildingSMART, or a URL, a file or a folder. What an XSD
    imports is taken from beside it. Nothing is installed unless every XSD compiles.

    \b
    Example:
      mvd xsd install IFC2X3 IFC4
      mvd xsd install downloads/IFC4X3_ADD2.xsd
    """
    for each in install_xsds(sources, mirror):
        click.echo(printable(f"Installed {each.origin} as {each.path}"))
        for repair in each.repairs:
            click.echo(printable(f"  a defect of this XSD, repaired whenever it is used: {repair}"))
