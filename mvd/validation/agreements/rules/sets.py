"""The agreements on the sets whose names are, or look like, those of the standard. They share the code of `psets`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache, partial

from mvd._base.keys import name_token
from mvd.model.columns.column import Flags, Rows
from mvd.model.protocol import Instance, Value
from mvd.model.store import StoredModel
from mvd.schema import Entity, Release
from mvd.schema.relationships import SET_MEMBERS, TYPE_OBJECT
from mvd.schema.standard_sets import Applicable, SetTemplate, predefined_types, standard_sets
from mvd.validation.agreements.breaches import Breach, CheckedModel, Outcomes, Undecided
from mvd.validation.agreements.columns import may_have
from mvd.validation.findings import FaultWords
from mvd.validation.property_sets.sets import SetChecks
from mvd.validation.values import describe

_METHOD = "BaseQuantities"


def agreement_on(property_set: Instance) -> str | None:
    """The code of the rule that judges a set, by its entity and its name; None if there is none."""
    return _agreement_on_name(property_set.entity, property_set.get("Name"))


def _agreement_on_name(entity: Entity, name: Value) -> str | None:
    if not isinstance(name, str):
        return None
    if "IfcElementQuantity" in entity.lineage:
        return "QTY001" if name.startswith("Qto_") else None
    if "IfcPropertySet" in entity.lineage and name.lower().startswith("pset"):
        return "PSE001" if name.startswith("Pset_") else "PSE002"
    return None


def standard_property_sets(checked: CheckedModel) -> Outcomes:
    """PSE001: a property set named ``Pset_`` is standard in its name, its properties and what it is on."""
    checks = SetChecks(checked.model, _agreed_templates)
    for property_set in _sets_of(checked, "IfcPropertySet", "PSE001"):
        yield from _departures(property_set, SET_MEMBERS["IfcPropertySet"], checks)


def standard_quantity_sets(checked: CheckedModel) -> Outcomes:
    """QTY001: the same of a quantity set named ``Qto_``, which also has the standard's method of measurement."""
    checks = SetChecks(checked.model, _agreed_templates)
    for quantity_set in _sets_of(checked, "IfcElementQuantity", "QTY001"):
        yield from _departures(quantity_set, SET_MEMBERS["IfcElementQuantity"], checks)
        name, method = str(quantity_set.get("Name")), quantity_set.get("MethodOfMeasurement")
        if method != _METHOD:
            message = f"The MethodOfMeasurement of {name} must be '{_METHOD}'; found {describe(method)}"
            words = FaultWords(message, f"{name}: the method '{_METHOD}'", describe(method))
            for owner in checks.owners_of(quantity_set):
                yield Breach(owner, f"method {name_token(name)}", words)


def no_imitated_prefix(checked: CheckedModel) -> Outcomes:
    """PSE002: no other property set has a name that starts with ``pset``, in any case."""
    checks = SetChecks(checked.model, _agreed_templates)
    for property_set in _sets_of(checked, "IfcPropertySet", "PSE002"):
        name = str(property_set.get("Name"))
        meant = checks.names.in_standard_spelling(name)
        hint = f"did you mean {meant}?" if meant else "a set of your own needs another prefix"
        message = f"{describe(name)} starts like the name of a standard set; {hint}"
        words = FaultWords(message, meant or "a name that does not start with 'pset'", describe(name))
        for owner in checks.owners_of(property_set):
            yield Breach(owner, name_token(name), words)


@cache
def _agreed_templates(release: Release) -> Mapping[str, SetTemplate]:
    """The standard sets, for no more objects than the validation service allows them on."""
    templates = {}
    for name, template in standard_sets(release).items():
        applicable = template.applicable
        if template.template_type == "QTO_OCCURRENCEDRIVEN":
            applicable = tuple(each for each in applicable if each.entity not in release.subtypes(TYPE_OBJECT))
        if release.family == "IFC2X3":
            applicable = tuple(_with_predefined_type(each, name, release) for each in applicable)
        templates[name] = replace(template, applicable=applicable)
    return templates


def _with_predefined_type(applicable: Applicable, set_name: str, release: Release) -> Applicable:
    """`applicable`, with the predefined type that the templates of IFC2X3 leave out.

    There the name says it: Pset_ValveTypeFaucet is for an IfcValveType whose PredefinedType is FAUCET.
    """
    entity = release.entity(applicable.entity)
    item = set_name.removeprefix(f"Pset_{applicable.entity.removeprefix('Ifc')}").upper()
    if entity is None or item not in predefined_types(entity, release):
        return applicable
    return applicable._replace(predefined_type=item)


def _sets_of(checked: CheckedModel, entity: str, code: str) -> Iterator[Instance]:
    """Yield the sets of `entity` that the rule `code` judges."""
    suspects = checked.suspects(partial(_may_be_judged_by, code), entity)
    return (each for each in suspects if agreement_on(each) == code)


def _may_be_judged_by(code: str, model: StoredModel, entity: Entity, rows: Rows) -> Flags:
    """Which sets may have a name for which the rule `code` judges them."""
    return may_have(model, rows, "Name", lambda name: _agreement_on_name(entity, name) == code)


def _departures(property_set: Instance, members_attribute: str, checks: SetChecks) -> Outcomes:
    """Yield all that `psets` finds in a set. What is only a warning there breaks the agreement too."""
    for owner, problem in checks.problems(property_set, members_attribute):
        if problem.code == "not-checked":
            yield Undecided(owner, problem.message)
        else:
            yield Breach(owner, f"{problem.code} {problem.key}", problem.words)
