"""Standard output and standard error, as the commands write them."""

from __future__ import annotations

import os
import sys

import click

from mvd._base.errors import UsageError
from mvd._base.text import printable


def show(content: str | bytes) -> None:
    """Write to standard output. A reader that stops early, as ``head`` does, leaves the exit status alone."""
    try:
        click.echo(content, nl=False, color=True)
    except OSError as error:
        discard_output()
        if not isinstance(error, BrokenPipeError):
            raise UsageError(f"cannot be written: {error.strerror}", "standard output") from error


def discard_output() -> None:
    """Drop what standard output cannot take: Python flushes once more as it exits, and would fail again."""
    try:
        if sys.stdout is not None:
            sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def complain(problem: object) -> None:
    """Write one line to standard error."""
    click.echo(f"mvd: {printable(str(problem))}", err=True)
