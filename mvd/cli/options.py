"""The options that several commands share."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

import click

from mvd.api import make_checker
from mvd.checker import XSD_MODES
from mvd.engine.readings import READINGS
from mvd.view import LEVELS

__all__ = ["make_checker", "model_options", "release_option", "templates_option", "view_options"]

_Command = TypeVar("_Command", bound=Callable[..., Any])

templates_option = click.option(
    "--templates", multiple=True, metavar="FILE", help="Look here for templates and base views that the view lacks."
)
release_option = click.option("--release", metavar="NAME", help="Read models as this IFC release, such as IFC4X3_ADD2.")

_VIEW = [
    click.option("--exchange", metavar="NAME", help="Check only this exchange. [default: all]"),
    click.option("--root", "roots", multiple=True, metavar="NAME", help="Check only these ConceptRoots."),
    click.option("--concept", "concepts", multiple=True, metavar="NAME", help="Check only these concepts."),
    templates_option,
    click.option(
        "--reading",
        type=click.Choice(READINGS),
        default="auto",
        show_default=True,
        help="How to read documentation tables that are written as `and`.",
    ),
    click.option(
        "--default-requirement",
        type=click.Choice(LEVELS),
        default="mandatory",
        metavar="LEVEL",
        help=f"The level of concepts in a view without Requirements: {', '.join(LEVELS)}. [default: mandatory]",
    ),
    click.option("--lang", metavar="TAG", help="The language of the view's RuleMessages. [default: en]"),
]
_MODEL = [
    release_option,
    click.option(
        "--xsd",
        type=click.Choice(XSD_MODES),
        default="auto",
        show_default=True,
        help="Validate ifcXML if there is an XSD for it, insist on one, or do not validate.",
    ),
    click.option("--xsd-dir", metavar="DIR", help="Look here first for published XSDs."),
]


def view_options(command: _Command) -> _Command:
    """Add the options that choose from a view and say how to read it, under the names that `Checker` takes."""
    for option in reversed(_VIEW):
        command = option(command)
    return command


def model_options(command: _Command) -> _Command:
    """Add --release, --xsd and --xsd-dir."""
    for option in reversed(_MODEL):
        command = option(command)
    return command
