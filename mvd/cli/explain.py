"""`mvd explain`: explain the verdicts on one instance."""

from __future__ import annotations

from typing import Any

import click

from mvd.api import explain
from mvd.cli.options import check_inputs, encoding_option, limit_option, release_option, view_options
from mvd.cli.output import show
from mvd.cli.paths import expand_inputs
from mvd.report.commands.explanation import explanation_json, explanation_text


@click.command("explain")
@click.argument("view", callback=expand_inputs)
@click.argument("model", callback=expand_inputs)
@click.argument("global_id", metavar="GLOBALID")
@view_options
@release_option
@encoding_option
@limit_option
@click.option("--format", type=click.Choice(["text", "json"], case_sensitive=False), default="text", show_default=True)
@click.option(
    "--all", "everything", is_flag=True, help="Also list the concepts of other entities, and spell every rule out."
)
def command(view: str, model: str, global_id: str, format: str, everything: bool, **options: Any) -> None:
    """Show why each concept applied to one instance or not, and held or not.

    GLOBALID may also be the instance's name in the file, such as '#12'. Put a GlobalId in single quotes, since it
    may hold a $. The exit status is 0 whatever the verdicts are.

    \b
    Example:
      mvd explain handover model.ifcxml '2O2Fr$t4X7Zf8NOew3FLOH'
    """
    check_inputs([view, model, *options["templates"]])
    explanation = explain(view, model, global_id, **options)
    text = explanation_json(explanation) if format == "json" else explanation_text(explanation, everything=everything)
    show(f"{text}\n")
