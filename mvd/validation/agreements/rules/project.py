"""The agreements on the file as a whole: its schema, its project and its GlobalIds."""

from __future__ import annotations

import re

from mvd._base.keys import count_token, name_token
from mvd.model.columns.column import Flags, Rows
from mvd.model.protocol import Model
from mvd.model.store import StoredModel
from mvd.schema import Entity
from mvd.validation.agreements.breaches import Breach, CheckedModel, Outcomes
from mvd.validation.express.global_ids import check_global_id
from mvd.validation.express.suspects import may_misfit
from mvd.validation.findings import FaultWords
from mvd.validation.values import alternatives, describe_all

_OFFICIAL_SCHEMAS = ("IFC2X3", "IFC4", "IFC4X3_ADD2")
_FILE_SCHEMA = re.compile(r"FILE_SCHEMA ([\w.-]+)")


def official_schema(checked: CheckedModel) -> Outcomes:
    """IFC101: the schema identifier is that of an official release."""
    identifier = _schema_identifier(checked.model)
    if identifier.upper() not in _OFFICIAL_SCHEMAS:
        wanted = alternatives(_OFFICIAL_SCHEMAS)
        message = f"The model's schema is {identifier}, which is no official release; export it as {wanted}"
        yield Breach(None, name_token(identifier), FaultWords(message, wanted, identifier))


def _schema_identifier(model: Model) -> str:
    """What FILE_SCHEMA says, if that decided the release: IFC4X3 is read as IFC4X3_ADD2, and is not official."""
    declared = _FILE_SCHEMA.match(getattr(model, "release_source", ""))  # a caller's own Model may have no source
    return declared[1] if declared else model.release.identifier


def valid_global_ids(checked: CheckedModel) -> Outcomes:
    """PJS003: a GlobalId is a number of 128 bits in IFC's base 64."""
    for instance in checked.suspects(_may_have_invalid_global_id, "IfcRoot"):
        mismatch = check_global_id(instance.get("GlobalId"))
        if mismatch is not None:
            message = f"GlobalId must be {mismatch.expected}; found {mismatch.found}"
            yield Breach(instance, "GlobalId", FaultWords(message, f"GlobalId: {mismatch.expected}", mismatch.found))


def _may_have_invalid_global_id(model: StoredModel, entity: Entity, rows: Rows) -> Flags:
    return may_misfit(model, rows, entity.attributes["GlobalId"], check_global_id)


def one_project(checked: CheckedModel) -> Outcomes:
    """PJS101: there is exactly one project."""
    projects = list(checked.each("IfcProject"))
    key = count_token(len(projects), 1, 1)
    if not projects:
        yield Breach(None, key, FaultWords("The model has no project; it should have one", "1 project", "none"))
    elif len(projects) > 1:
        message = f"The model has {len(projects):,} projects, and should have one: {describe_all(projects)}"
        yield Breach(None, key, FaultWords(message, "1 project", f"{len(projects):,}"))
