"""`mvd test`: run a view's own cases."""

from __future__ import annotations

import click

from mvd.api import load_view
from mvd.authoring.cases import run_cases
from mvd.cli.options import encoding_option, templates_option
from mvd.cli.paths import expand_inputs
from mvd.engine.compilation.tables import READINGS


@click.command("test")
@click.argument("view", callback=expand_inputs)
@click.option(
    "--cases",
    metavar="FILE",
    callback=expand_inputs,
    help="Read the cases here. [default: NAME.cases.yaml, beside the view]",
)
@click.option("--strict", is_flag=True, help="Also fail if no case covers some concept.")
@click.option("--all", "everything", is_flag=True, help="Do not cut long lists.")
@click.option("--reading", type=click.Choice(READINGS), default="auto", show_default=True, help="As for `mvd check`.")
@templates_option
@encoding_option
def command(
    view: str,
    cases: str | None,
    strict: bool,
    everything: bool,
    reading: str,
    templates: tuple[str, ...],
    encoding: str | None,
) -> None:
    """Run the cases of VIEW, each a model, a concept and the expected verdict, and list the concepts that none covers.

    The exit status is 1 if a verdict is not the expected one, and 2 if the cases could not be run.

    \b
    Example:
      mvd test walls.yaml
      mvd test handover --strict
    """
    loaded = load_view(view, encoding=encoding)
    others = [load_view(each, encoding=encoding) for each in templates]
    report = run_cases(loaded, cases, reading=reading, templates=others, encoding=encoding)
    passed = report.ok and not (strict and report.uncovered)
    click.echo("PASS  " if passed else "FAIL  ", nl=False)
    click.echo("\n".join(report.lines(everything=everything)))
    click.get_current_context().exit(0 if passed else 1)
