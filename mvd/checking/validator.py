"""Checks models against the IFC specification alone."""

from __future__ import annotations

import os
from collections.abc import Iterable

from mvd._base.errors import UsageError
from mvd._base.limits import DEFAULT_LIMITS, Limits
from mvd.checking.base import CONFORMANCE_CHECKS, VALIDATIONS, BaseChecker, XsdMode, read_check_names
from mvd.schema import Release


class Validator(BaseChecker):
    """Checks any number of models against the IFC specification.

    :param only: The checks to run: any of ``xsd``, ``schema``, ``where``, ``psets``, ``agreements`` and
        ``scope``, which is that of the view that a model declares. By default all but the last two are run.
    :param release: The IFC release to read models as, which overrules what they declare.
    :param xsd: ``auto`` validates ifcXML if there is an XSD for it, ``require`` insists on one, ``off`` does not.
    :param xsd_dir: A folder in which to look first for published XSDs.
    :param limits: The bounds on what is read.
    :param strict: Make the exit status 2 if anything is left unchecked, such as ifcXML for which there is no XSD.
    :param encoding: The code page, such as ``cp1251``, of models that are not UTF-8 and do not name their own.
    :param show_express: Add the formula of a broken WHERE rule to its message.
    :param skip: The codes of the implementer agreements to leave out, such as ``IFC102``.
    """

    def __init__(
        self,
        *,
        only: str | Iterable[str] = VALIDATIONS,
        release: str | Release | None = None,
        xsd: XsdMode = "auto",
        xsd_dir: str | os.PathLike[str] | None = None,
        limits: Limits = DEFAULT_LIMITS,
        strict: bool = False,
        encoding: str | None = None,
        show_express: bool = False,
        skip: str | Iterable[str] = (),
    ) -> None:
        checks = read_check_names(only, CONFORMANCE_CHECKS)
        if not checks or (checks == ("xsd",) and xsd == "off"):
            raise UsageError("these options leave nothing to check")
        super().__init__(
            checks,
            release,
            xsd,
            xsd_dir,
            limits,
            strict=strict,
            encoding=encoding,
            show_express=show_express,
            skip=skip,
        )
        if "xsd" not in checks:
            self._xsd = "off"
        if "scope" in checks:
            from mvd.checking.scopes import ScopeCheck

            self._scope_check = ScopeCheck()
