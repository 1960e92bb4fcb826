"""Runs the checks that need no view, and imports each only when it is asked for."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from mvd._base.task import Task
from mvd.model import IfcXmlModel, Model
from mvd.model.ifcxml.elements import ElementTable
from mvd.results import Check, Finding, XsdResult

if TYPE_CHECKING:
    from mvd.validation.xsd.validator import FirstPass


class CheckSettings(NamedTuple):
    """What a check is given besides the model."""

    tick: Callable[[], None]
    """What it calls now and then, so that the caller can stop it by raising."""
    show_express: bool = False
    """Whether the message of a broken WHERE rule ends with the rule's formula."""
    agreements: tuple[str, ...] = ()
    """The codes of the implementer agreements that are checked too."""


def _check_schema(model: Model, settings: CheckSettings) -> Iterator[Finding]:
    """The `schema` check: attributes and inverses against their EXPRESS declarations."""
    from mvd.validation.express.attributes import check_schema

    return check_schema(model, settings.tick)


def _check_where(model: Model, settings: CheckSettings) -> Iterator[Finding]:
    """The `where` check: the WHERE and UNIQUE rules of the model's release."""
    from mvd.validation.express.where import check_where

    return check_where(model, settings.tick, show_express=settings.show_express)


def _check_psets(model: Model, settings: CheckSettings) -> Iterator[Finding]:
    """The `psets` check: standard property and quantity sets against their templates."""
    from mvd.validation.property_sets.sets import check_psets

    if not settings.agreements:
        return check_psets(model, settings.tick)
    from mvd.validation.agreements.rules.sets import agreement_on

    return check_psets(model, settings.tick, lambda each: agreement_on(each) in settings.agreements)


_CHECKS: dict[Check, Callable[[Model, CheckSettings], Iterator[Finding]]] = {
    "schema": _check_schema,
    "where": _check_where,
    "psets": _check_psets,
}
MODEL_CHECKS: tuple[Check, ...] = tuple(_CHECKS)
"""The names of the checks that read a model of any format, in the order in which they run."""


def run_check(name: Check, model: Model, settings: CheckSettings) -> Iterator[Finding]:
    """Yield the findings of one of `MODEL_CHECKS`."""
    yield from _CHECKS[name](model, settings)


class XsdJob:
    """XSD validation beside the other work: libxml2 does without the GIL, so a thread makes it nearly free.

    Call `begin` when the document is parsed, `proceed` when its model is read, and `result` at the end. Leaving the
    ``with`` block waits for the thread.
    """

    def __init__(self, xsd_dir: str | None, *, enabled: bool) -> None:
        self._xsd_dir = xsd_dir
        self._enabled = enabled
        self._first_pass: Task[FirstPass] | None = None
        self._verdict: Task[tuple[XsdResult, tuple[Finding, ...]]] | None = None

    def begin(self, elements: ElementTable) -> None:
        """Start to validate a document whose model is not ready yet."""
        if self._enabled:
            from mvd.validation.xsd.validator import run_first_pass

            self._first_pass = Task("mvd-xsd", partial(run_first_pass, elements, self._xsd_dir))

    def proceed(self, model: Model) -> None:
        """Start the rest of the validation, or all of it if `begin` was not called. Only ifcXML has an XSD."""
        if self._enabled and isinstance(model, IfcXmlModel):
            self._verdict = Task("mvd-xsd", partial(self._finish, model))

    def _finish(self, model: IfcXmlModel) -> tuple[XsdResult, tuple[Finding, ...]]:
        """The verdict on `model` and its findings, from the pass that `begin` started if there is one."""
        from mvd.validation.xsd.validator import conclude, validate_xsd

        if self._first_pass is None:
            return validate_xsd(model, self._xsd_dir)
        return conclude(self._first_pass.result(), model)

    def __enter__(self) -> XsdJob:
        return self

    def __exit__(self, *_: object) -> None:
        last_task = self._verdict or self._first_pass
        if last_task is not None:
            last_task.wait()

    def result(self) -> tuple[XsdResult, tuple[Finding, ...]]:
        """Wait for the verdict and its findings. They are empty if nothing was validated."""
        if self._verdict is None:
            return XsdResult(), ()
        return self._verdict.result()
