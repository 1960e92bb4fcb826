"""Runs the checks that need no view, and imports each only when it is asked for."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING

from mvd.model import IfcXmlModel, Model
from mvd.results import Check, Finding, XsdResult
from mvd.task import Task
from mvd.xmlfile import XmlDocument

if TYPE_CHECKING:
    from mvd.validation.xsd.validator import Trial

MODEL_CHECKS: tuple[Check, ...] = ("schema", "where", "psets")
"""Each is the function ``check_NAME`` of the module of its name."""


def run_check(name: Check, model: Model, tick: Callable[[], None]) -> Iterator[Finding]:
    """Yield the findings of one of `MODEL_CHECKS`. `tick` is called now and then, and may raise to stop the work."""
    yield from getattr(import_module(f"mvd.validation.{name}"), f"check_{name}")(model, tick)


class XsdJob:
    """XSD validation beside the other work: libxml2 does without the GIL, so a thread makes it nearly free."""

    def __init__(self, xsd_dir: str | None, *, enabled: bool) -> None:
        self._xsd_dir = xsd_dir
        self._enabled = enabled
        self._trial: Task[Trial] | None = None
        self._verdict: Task[tuple[XsdResult, tuple[Finding, ...]]] | None = None

    def begin(self, document: XmlDocument) -> None:
        """Start on a document whose model is not ready yet."""
        if self._enabled:
            from mvd.validation.xsd.validator import try_xsd

            self._trial = Task("mvd-xsd", partial(try_xsd, document, self._xsd_dir))

    def proceed(self, model: Model) -> None:
        """Do the rest, or all of it if there was no call of `begin`."""
        if self._enabled and isinstance(model, IfcXmlModel):
            from mvd.validation.xsd.validator import conclude, try_xsd

            trial = self._trial.result if self._trial else partial(try_xsd, model.document, self._xsd_dir)
            self._verdict = Task("mvd-xsd", lambda: conclude(trial(), model))

    def __enter__(self) -> XsdJob:
        return self

    def __exit__(self, *_: object) -> None:
        if last := self._verdict or self._trial:
            last.wait()

    def result(self) -> tuple[XsdResult, tuple[Finding, ...]]:
        return self._verdict.result() if self._verdict else (XsdResult(), ())
