"""Runs the checks that need no view, and imports each only when it is asked for."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING

from mvd._base.task import Task
from mvd._io.xmlfile import XmlDocument
from mvd.model import IfcXmlModel, Model
from mvd.results import Check, Finding, XsdResult

if TYPE_CHECKING:
    from mvd.validation.xsd.validator import Trial

Tick = Callable[[], None]


def _check_schema(model: Model, tick: Tick) -> Iterator[Finding]:
    from mvd.validation.express.attributes import check_schema

    return check_schema(model, tick)


def _check_where(model: Model, tick: Tick) -> Iterator[Finding]:
    from mvd.validation.express.where import check_where

    return check_where(model, tick)


def _check_psets(model: Model, tick: Tick) -> Iterator[Finding]:
    from mvd.validation.property_sets.sets import check_psets

    return check_psets(model, tick)


_CHECKS: dict[Check, Callable[[Model, Tick], Iterator[Finding]]] = {
    "schema": _check_schema,
    "where": _check_where,
    "psets": _check_psets,
}
MODEL_CHECKS: tuple[Check, ...] = tuple(_CHECKS)
"""The names of the checks that read a model of any format, in the order in which they run."""


def run_check(name: Check, model: Model, tick: Callable[[], None]) -> Iterator[Finding]:
    """Yield the findings of one of `MODEL_CHECKS`. `tick` is called now and then, and may raise to stop the work."""
    yield from _CHECKS[name](model, tick)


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
