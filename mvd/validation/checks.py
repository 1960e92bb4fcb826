"""Runs the checks that need no view, and imports each only when it is asked for."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from importlib import import_module

from mvd.model import IfcXmlModel, Model
from mvd.results import Check, Finding, XsdResult

MODEL_CHECKS: tuple[Check, ...] = ("schema", "where", "psets")
"""Each is the function ``check_NAME`` of the module of its name."""


def run_check(name: Check, model: Model, tick: Callable[[], None]) -> Iterator[Finding]:
    """Yield the findings of one of `MODEL_CHECKS`. `tick` is called now and then, and may raise to stop the work."""
    yield from getattr(import_module(f"mvd.validation.{name}"), f"check_{name}")(model, tick)


class XsdJob:
    """XSD validation beside the other checks: libxml2 works without the GIL, so a thread makes it nearly free."""

    def __init__(self, model: Model, xsd_dir: str | None, *, enabled: bool) -> None:
        self._outcome: tuple[XsdResult, tuple[Finding, ...]] | BaseException = (XsdResult(), ())
        self._thread = None
        if enabled and isinstance(model, IfcXmlModel):
            self._thread = threading.Thread(target=self._validate, args=(model, xsd_dir), name="mvd-xsd")

    def _validate(self, model: IfcXmlModel, xsd_dir: str | None) -> None:
        try:
            from mvd.validation.xsd import validate_xsd

            self._outcome = validate_xsd(model, xsd_dir)
        except BaseException as error:
            self._outcome = error

    def __enter__(self) -> XsdJob:
        if self._thread:
            self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._thread:
            self._thread.join()

    def result(self) -> tuple[XsdResult, tuple[Finding, ...]]:
        if self._thread:
            self._thread.join()
        if isinstance(self._outcome, BaseException):
            raise self._outcome
        return self._outcome
