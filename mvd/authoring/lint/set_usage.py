"""Rules that ask of a standard set what `mvd validate` would refuse in a model."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache

from mvd._base.text import did_you_mean, listing
from mvd.authoring.lint.codes import Defect
from mvd.authoring.lint.domains import LOGICALS, NUMBERS, Domain, base_of, entities_in, is_known
from mvd.authoring.lint.property_sets import holds_property, property_named, publishers, set_named
from mvd.authoring.lint.scopes import Placed, Scope
from mvd.authoring.lint.subject import Subject
from mvd.authoring.lint.terms import conjuncts, literal_of, slot_of, terms_in
from mvd.engine.rules.values import read_number
from mvd.schema import Release
from mvd.schema.standard_sets import PropertyTemplate, SetTemplate, standard_sets
from mvd.view import Statement
from mvd.view.parameters.expression import Term, terms

# The ways from an instance to the Name of a set of its own.
_OWN = (("IsDefinedBy", "RelatingPropertyDefinition", "Name"), ("HasPropertySets", "Name"))
_VALUES = ("NominalValue", "EnumerationValues", "ListValues")
_QUANTITY_VALUES = tuple(f"{kind}Value" for kind in ("Length", "Area", "Volume", "Count", "Weight", "Time", "Number"))


def misplaced_sets(subject: Subject, placed: Placed) -> Iterator[Defect]:
    """A set that is looked for among those of the other kind, or on an entity that it is not for."""
    scope, line = placed.scope, placed.part.line
    for term in terms_in(placed):
        name, slot = set_named(scope, term), slot_of(scope, term)
        if not (name and slot and term.comparator == "=" and (templates := _templates(scope, name))):
            continue
        first = templates[0][1]
        is_own = slot.ways and all(tuple(hop.step.attribute for hop in way) in _OWN for way in slot.ways)
        if first.kind == "IfcElementQuantity" and not slot.names_one_of((first.kind,)):
            yield Defect("wrong-set-kind", f"{name} holds quantities, but is looked for among the property sets", line)
        elif first.kind == "IfcPropertySet" and not slot.names_one_of((first.kind, "IfcExtendedProperties")):
            yield Defect("wrong-set-kind", f"{name} holds properties, but is looked for among the quantity sets", line)
        elif is_own and not _may_have(scope.roots, name):
            allowed = listing(each.entity for each in first.applicable)
            message = f"{name} is for {allowed}, not for {subject.domains.describe(scope.roots)}"
            yield Defect("set-not-for-entity", message, line)


def _templates(scope: Scope, name: str) -> list[tuple[Release, SetTemplate]]:
    return [(each, found) for each in publishers(scope.releases) if (found := standard_sets(each).get(name))]


@lru_cache(maxsize=1024)
def _may_have(roots: Domain, name: str) -> bool:
    """In IFC2X3 an occurrence may have its type's sets, and a release that lacks the set says nothing against it."""
    for release, entity in entities_in(roots):
        template = standard_sets(release).get(name)
        if template is None or release.family == "IFC2X3":
            return True
        if any(each.entity in entity.lineage for each in template.applicable):
            return True
    return False


def impossible_values(subject: Subject, placed: Placed) -> Iterator[Defect]:
    """A standard property that is compared with what it cannot hold in any of the releases."""
    if not isinstance(placed.part, Statement) or placed.part.expression is None:
        return
    scope = placed.scope
    demands = [each for each in conjuncts(placed.part.expression) if isinstance(each, Term) and each.comparator == "="]
    sets = [(name, term) for term in demands if (name := set_named(scope, term))]
    members = [(name, term) for term in demands if (name := property_named(scope, term))] if sets else []
    for set_name, set_term in sets:
        for name, term in members:
            if not holds_property(scope, set_term, term):
                continue
            tests = _tests_beside(scope, term, list(terms(placed.part.expression)))
            faults = [
                list(_faults(scope, release, template.properties[name], tests))
                for release, template in _templates(scope, set_name)
                if name in template.properties
            ]
            for code, text in faults[0] if faults and all(faults) else ():
                yield Defect(code, f"{set_name}.{name} {text}", placed.part.line)


def _tests_beside(scope: Scope, name: Term, others: Sequence[Term]) -> list[tuple[str, Term]]:
    """The terms on other attributes of the property that `name` picks, each with its attribute."""
    named = slot_of(scope, name)
    owners = {tuple(hop.step for hop in way[:-1]) for way in named.ways} if named else set()
    return [
        (way[-1].step.attribute, term)
        for term in others
        if (slot := slot_of(scope, term))
        for way in slot.ways
        if way and tuple(hop.step for hop in way[:-1]) in owners
    ]


def _faults(
    scope: Scope, release: Release, template: PropertyTemplate, tests: Sequence[tuple[str, Term]]
) -> Iterator[tuple[str, str]]:
    if template.kind.startswith("IfcQuantity"):
        read = {attribute for attribute, _ in tests if attribute in _QUANTITY_VALUES}
        if read and f"{template.kind.removeprefix('IfcQuantity')}Value" not in read:
            yield "wrong-value-type", f"is an {template.kind}, which has no {' or '.join(sorted(read))}"
    for attribute, term in tests:
        if attribute not in _VALUES or (text := literal_of(scope, term)) is None:
            continue
        # The documentation views put the name of the type in the place of a value.
        is_value = term.left.metric == "Value" and text.strip() and not is_known(scope.releases, text)
        if is_value and template.values and term.comparator in ("=", "!=") and text not in template.values:
            hint = did_you_mean(text, template.values) or f"; it has {listing(template.values, 12)}"
            yield "value-not-in-enumeration", f"has no value {text!r}{hint}"
        elif (held := template.value_type) and release.find(held):
            if term.left.metric == "Type" and term.comparator in ("=", ">=") and release.find(text):
                if release.subtypes(held).isdisjoint(release.subtypes(text)):
                    yield "wrong-value-type", f"is an {held}, not an {text}"
            elif is_value and (reason := _mismatch(base_of(release, held), term, text)):
                yield "wrong-value-type", f"is an {held}, {reason}"


def _mismatch(base: str, term: Term, text: str) -> str | None:
    """Why a value of that simple type is not to be compared with `text`."""
    if base in LOGICALS:
        return None if text.strip().upper() in LOGICALS[base] else f"which is TRUE or FALSE, not {text!r}"
    is_number = read_number(text) is not None
    if base in NUMBERS:
        return None if is_number else f"which is a number, not {text!r}"
    return "which is text, not a number" if base == "STRING" and is_number and term.comparator[0] in "<>" else None
