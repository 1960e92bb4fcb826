"""The options that several commands share."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import asdict
from typing import Any, TypeVar

import click

from mvd._base.errors import UsageError
from mvd._base.limits import Limits
from mvd._io.encoding import check_encoding
from mvd._io.source import STDIN
from mvd.checking.base import XSD_MODES
from mvd.cli.paths import expand_inputs
from mvd.engine.compilation.tables import READINGS
from mvd.view import LEVELS

_Command = TypeVar("_Command", bound=Callable[..., Any])

_AMOUNT = re.compile(r"(?P<number>[0-9]{1,18}) *(?P<unit>[KMG]iB)?", re.IGNORECASE)
_UNITS = {"": 1, "kib": 1024, "mib": 1024**2, "gib": 1024**3}


def stacked(*options: Callable[[Any], Any]) -> Callable[[_Command], _Command]:
    """One decorator for several options, which --help lists in this order."""

    def decorate(command: _Command) -> _Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def check_inputs(inputs: Sequence[str]) -> None:
    """Raise `UsageError` if standard input would have to be read twice."""
    if inputs.count(STDIN) > 1:
        raise UsageError("only one input can come from standard input")


def _parse_limits(_context: click.Context, _option: click.Parameter, settings: Sequence[str]) -> Limits:
    """The `Limits` that all uses of ``--limit`` give together."""
    return Limits(**dict(map(_parse_limit, settings)))


def _parse_limit(setting: str) -> tuple[str, int]:
    """The field of `Limits` and its value, from a text such as ``model_bytes=8GiB``. Raises `UsageError`."""
    defaults = asdict(Limits())
    written_name, _, written_value = setting.partition("=")
    written_name = written_name.strip()
    name = written_name.lower().replace("-", "_")
    if name not in defaults:
        raise UsageError(f"--limit {setting}: there is no limit {written_name!r}; choose from {', '.join(defaults)}")
    is_size = name.endswith("_bytes")
    amount = _AMOUNT.fullmatch(written_value.strip())
    number = int(amount["number"]) if amount else 0
    unit = (amount["unit"] or "").lower() if amount else ""
    if number == 0 or (unit and not is_size):
        example = "8GiB" if is_size else defaults[name]
        raise UsageError(f"--limit {setting}: expected a whole number above 0, as in {name}={example}")
    return name, number * _UNITS[unit]


def _checked_encoding(_context: click.Context, _option: click.Parameter, name: str | None) -> str | None:
    """The value of ``--encoding``. Raises `UsageError` before any file is read if there is no such encoding."""
    if name is not None:
        check_encoding(name)
    return name


encoding_option = click.option(
    "--encoding",
    metavar="NAME",
    callback=_checked_encoding,
    help="The code page of files that are not UTF-8 and name none, such as cp1251 or gbk.",
)
limit_option = click.option(
    "--limit",
    "limits",
    multiple=True,
    metavar="NAME=VALUE",
    callback=_parse_limits,
    help="Change a bound on input, as in model_bytes=8GiB. Repeatable.",
)
templates_option = click.option(
    "--templates",
    multiple=True,
    metavar="FILE",
    callback=expand_inputs,
    help="Look here for templates and base views that the view lacks.",
)
release_option = click.option("--release", metavar="NAME", help="Read models as this IFC release, such as IFC4X3_ADD2.")

view_options = stacked(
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
)
"""The options that choose from a view and say how to read it, under the names that `Checker` takes."""

model_options = stacked(
    release_option,
    encoding_option,
    click.option(
        "--xsd",
        type=click.Choice(XSD_MODES),
        default="auto",
        show_default=True,
        help="Validate ifcXML if there is an XSD for it, insist on one, or do not validate.",
    ),
    click.option("--xsd-dir", metavar="DIR", callback=expand_inputs, help="Look here first for published XSDs."),
    click.option("--strict", is_flag=True, help="Exit with 2 if anything is left unchecked or applies to nothing."),
    click.option("--show-express", is_flag=True, help="Add the formula of a broken WHERE rule to its message."),
    click.option("--skip", multiple=True, metavar="CODES", help="Agreements to leave out, with commas: IFC102,SPS008."),
    limit_option,
)
"""The options that `Checker` and `Validator` share."""
