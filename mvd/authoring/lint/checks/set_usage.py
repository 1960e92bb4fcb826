"""Find the rules that ask of a standard set what `mvd validate` would refuse in a model."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import product

from mvd._base.text import did_you_mean, listing
from mvd.authoring.lint.bindings import RuleIdBinding, attribute_rules_on
from mvd.authoring.lint.checks.set_names import holds_property, property_named, set_named, standard_sets_named
from mvd.authoring.lint.codes import Defect
from mvd.authoring.lint.possible_types import (
    LOGICAL_VALUES,
    NUMBER_TYPES,
    PossibleTypes,
    base_of,
    entities_in,
    is_known,
    types_text,
)
from mvd.authoring.lint.scopes import Scope, ScopedPart, conjuncts, equalities
from mvd.engine.rules.values import read_number
from mvd.schema import Release
from mvd.schema.standard_sets import PropertyTemplate, standard_sets
from mvd.view.parameters.expression import Term

# The attributes that lead from an instance to the Name of a set of its own.
_PATHS_TO_OWN_SET = (("IsDefinedBy", "RelatingPropertyDefinition", "Name"), ("HasPropertySets", "Name"))
_PROPERTY_VALUES = ("NominalValue", "EnumerationValues", "ListValues")
_QUANTITY_VALUES = tuple(f"{kind}Value" for kind in ("Length", "Area", "Volume", "Count", "Weight", "Time", "Number"))


def misplaced_sets(scoped: ScopedPart) -> Iterator[Defect]:
    """Yield the standard sets that are looked for among those of the other kind, or on an entity they are not for."""
    scope, line = scoped.scope, scoped.line
    for term in equalities(scoped.terms()):
        name = set_named(scope, term)
        binding = scope.binding_of(term)
        templates = standard_sets_named(scope, name) if name else []
        if not (name and binding and templates):
            continue
        _, template = templates[0]
        if template.kind == "IfcElementQuantity" and not binding.is_name_of((template.kind,)):
            yield Defect("wrong-set-kind", f"{name} holds quantities, but is looked for among the property sets", line)
        elif template.kind == "IfcPropertySet" and not binding.is_name_of((template.kind, "IfcExtendedProperties")):
            yield Defect("wrong-set-kind", f"{name} holds properties, but is looked for among the quantity sets", line)
        elif _is_name_of_own_set(binding) and not _may_have_set(scope.roots, name):
            allowed = listing(each.entity for each in template.applicable)
            yield Defect("set-not-for-entity", f"{name} is for {allowed}, not for {types_text(scope.roots)}", line)


def _is_name_of_own_set(binding: RuleIdBinding) -> bool:
    """Whether a RuleID is the Name of a set of the root instance itself, and not of its type or of another instance."""
    for path in binding.paths:
        if tuple(step.attribute for step in path) not in _PATHS_TO_OWN_SET:
            return False
    return bool(binding.paths)


@lru_cache(maxsize=1024)
def _may_have_set(roots: PossibleTypes, name: str) -> bool:
    """Whether a standard set applies to any of the entities `roots`.

    In IFC2X3 an occurrence may have its type's sets, and a release that lacks the set says nothing against it.
    """
    for release, entity in entities_in(roots):
        template = standard_sets(release).get(name)
        if template is None or release.family == "IFC2X3":
            return True
        if any(each.entity in entity.lineage for each in template.applicable):
            return True
    return False


def impossible_values(scoped: ScopedPart) -> Iterator[Defect]:
    """Yield the comparisons of a standard property with what it cannot hold in any of the releases."""
    if scoped.expression is None:
        return
    scope = scoped.scope
    demanded = equalities(conjuncts(scoped.expression))
    set_names = [(term, set_named(scope, term)) for term in demanded]
    property_names = [(term, property_named(scope, term)) for term in demanded]
    for (set_term, set_name), (property_term, name) in product(set_names, property_names):
        if not (set_name and name and holds_property(scope, set_term, property_term)):
            continue
        tests = _tests_of_property(scope, property_term, scoped.terms())
        faults_by_release = []
        for release, template in standard_sets_named(scope, set_name):
            if name in template.properties:
                faults_by_release.append(list(_value_faults(scope, release, template.properties[name], tests)))
        if faults_by_release and all(faults_by_release):
            for code, text in faults_by_release[0]:
                yield Defect(code, f"{set_name}.{name} {text}", scoped.line)


def _tests_of_property(scope: Scope, name_term: Term, others: Sequence[Term]) -> list[tuple[str, Term]]:
    """Those of `others` that test an attribute of the property which `name_term` names, each after that attribute."""
    name_binding = scope.binding_of(name_term)
    assert name_binding is not None
    paths_to_property = {attribute_rules_on(path[:-1]) for path in name_binding.paths}
    tests = []
    for term in others:
        binding = scope.binding_of(term)
        if binding is None:
            continue
        for path in binding.paths:
            if path and attribute_rules_on(path[:-1]) in paths_to_property:
                tests.append((path[-1].attribute, term))
    return tests


def _value_faults(
    scope: Scope, release: Release, template: PropertyTemplate, tests: Sequence[tuple[str, Term]]
) -> Iterator[tuple[str, str]]:
    """Yield a code and the end of a message for each test, of an attribute by a term, that a property cannot meet."""
    if template.kind.startswith("IfcQuantity"):
        value_attribute = template.kind.removeprefix("IfcQuantity") + "Value"
        tested = {attribute for attribute, _ in tests if attribute in _QUANTITY_VALUES}
        if tested and value_attribute not in tested:
            yield "wrong-value-type", f"is an {template.kind}, which has no {' or '.join(sorted(tested))}"
    value_type = template.value_type
    for attribute, term in tests:
        text = scope.literal_of(term)
        if attribute not in _PROPERTY_VALUES or text is None:
            continue
        # The documentation views put the name of the type in the place of a value.
        is_value = term.left.metric == "Value" and text.strip() and not is_known(scope.releases, text)
        is_type = term.left.metric == "Type" and term.comparator in ("=", ">=") and release.find(text)
        if is_value and template.values and term.comparator in ("=", "!=") and text not in template.values:
            hint = did_you_mean(text, template.values) or f"; it has {listing(template.values, 12)}"
            yield "value-not-in-enumeration", f"has no value {text!r}{hint}"
        elif value_type and release.find(value_type):
            if is_type and release.subtypes(value_type).isdisjoint(release.subtypes(text)):
                yield "wrong-value-type", f"is an {value_type}, not an {text}"
            elif is_value and (reason := _why_not_comparable(base_of(release, value_type), term.comparator, text)):
                yield "wrong-value-type", f"is an {value_type}, {reason}"


def _why_not_comparable(simple_type: str, comparator: str, text: str) -> str | None:
    """In words, why a value of a simple type should not be compared with the literal `text`; None if it may be."""
    is_number = read_number(text) is not None
    if simple_type in LOGICAL_VALUES and text.strip().upper() not in LOGICAL_VALUES[simple_type]:
        return f"which is TRUE or FALSE, not {text!r}"
    if simple_type in NUMBER_TYPES and not is_number:
        return f"which is a number, not {text!r}"
    if simple_type == "STRING" and is_number and comparator in ("<", "<=", ">", ">="):
        return "which is text, not a number"
    return None
