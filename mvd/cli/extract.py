"""`mvd extract`: write the values that a view's templates bind."""

from __future__ import annotations

import codecs
from typing import Any

import click

from mvd._io.files import replacing
from mvd.api import extract
from mvd.batch.outputs import check_outputs
from mvd.cli.options import check_inputs, encoding_option, limit_option, release_option, view_options
from mvd.cli.output import show
from mvd.cli.paths import expand_inputs, expand_names
from mvd.report.commands.extraction import ROW_WRITERS, rows_format


@click.command("extract")
@click.argument("view", callback=expand_inputs)
@click.argument("model", callback=expand_inputs)
@view_options
@release_option
@encoding_option
@limit_option
@click.option(
    "--rule-id",
    "rule_ids",
    multiple=True,
    metavar="RULEID",
    help="A column. Repeatable. [default: the RuleIDs that each concept's rules name]",
)
@click.option(
    "--format",
    type=click.Choice(list(ROW_WRITERS), case_sensitive=False),
    help="[default: json for -o FILE.json, else csv]",
)
@click.option("-o", "--output", metavar="FILE", callback=expand_names, help="Write here instead of to standard output.")
def command(view: str, model: str, format: str | None, output: str | None, **options: Any) -> None:
    """Write the distinct rows that each concept's template binds for its instances.

    \b
    Example:
      mvd extract handover model.ifcxml --root IfcWall -o walls.csv
    """
    output = None if output == "-" else output
    inputs = [view, model, *options["templates"]]
    check_inputs(inputs)
    check_outputs([] if output is None else [output], inputs)
    write_rows = ROW_WRITERS[format or rows_format(output)]
    rows = list(extract(view, model, **options))
    content = write_rows(rows)
    if output is None:
        show(content.removeprefix(codecs.BOM_UTF8))
        return
    with replacing(output) as scratch:
        scratch.write_bytes(content)
