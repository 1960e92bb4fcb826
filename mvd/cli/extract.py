"""`mvd extract`."""

from __future__ import annotations

from typing import Any

import click

from mvd.api import extract
from mvd.batch.outputs import check_outputs
from mvd.cli.options import release_option, view_options
from mvd.files import replacing
from mvd.report.extracted import rows_csv, rows_json


@click.command("extract")
@click.argument("view")
@click.argument("model")
@view_options
@release_option
@click.option(
    "--rule-id",
    "rule_ids",
    multiple=True,
    metavar="RULEID",
    help="A column. Repeatable. [default: the RuleIDs that each concept's rules name]",
)
@click.option("--format", type=click.Choice(["csv", "json"]), help="[default: json for -o FILE.json, else csv]")
@click.option("-o", "--output", metavar="FILE", help="Write here instead of to standard output.")
def command(view: str, model: str, format: str | None, output: str | None, **options: Any) -> None:
    """Write the distinct rows that each concept's template binds for its instances.

    \b
    Example:
      mvd extract handover model.ifcxml --root IfcWall -o walls.csv
    """
    check_outputs([output] if output else [], [view, model, *options["templates"]])
    is_json = format == "json" if format else (output or "").lower().endswith(".json")
    content = (rows_json if is_json else rows_csv)(list(extract(view, model, **options)))
    if output is None:
        click.echo(content.removeprefix(b"\xef\xbb\xbf"), nl=False)
        return
    with replacing(output) as scratch:
        scratch.write_bytes(content)
