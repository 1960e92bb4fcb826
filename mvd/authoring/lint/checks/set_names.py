"""Find the names of standard property sets and of their properties that are misspelt."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache

from mvd._base.text import did_you_mean, nearest
from mvd.authoring.lint.bindings import attribute_rules_on
from mvd.authoring.lint.codes import Defect
from mvd.authoring.lint.possible_types import releases_text
from mvd.authoring.lint.scopes import Scope, ScopedPart, equalities
from mvd.schema import Release, load_release
from mvd.schema.standard_sets import SetTemplate, standard_sets, template_release
from mvd.validation.property_sets.sets import SetNames
from mvd.view.parameters.expression import Expression, Logical, Not, Term

_SET_ENTITIES = ("IfcPropertySet", "IfcElementQuantity", "IfcExtendedProperties")
_PROPERTY_ENTITIES = ("IfcProperty", "IfcPhysicalQuantity")
_PROPERTY_ATTRIBUTES = ("HasProperties", "Quantities", "Properties")


def set_named(scope: Scope, term: Term) -> str | None:
    """The name that a term compares a property set's or a quantity set's Name with; None for any other term."""
    binding = scope.binding_of(term)
    if binding is None or term.left.metric != "Value" or term.comparator not in ("=", "!="):
        return None
    return scope.literal_of(term) if binding.is_name_of(_SET_ENTITIES) else None


def property_named(scope: Scope, term: Term) -> str | None:
    """The name that a term compares a property's or a quantity's Name with; None for any other term."""
    binding = scope.binding_of(term)
    if binding is None or term.left.metric != "Value":
        return None
    return scope.literal_of(term) if binding.is_name_of(_PROPERTY_ENTITIES) else None


def holds_property(scope: Scope, set_term: Term, property_term: Term) -> bool:
    """Whether the set that `set_term` names is the one that directly holds the property that `property_term` names."""
    set_name, property_name = scope.binding_of(set_term), scope.binding_of(property_term)
    assert set_name is not None and property_name is not None
    paths_to_set = {attribute_rules_on(path[:-1]) for path in set_name.paths}
    for path in property_name.paths:
        is_in_a_set = len(path) > 1 and path[-2].attribute in _PROPERTY_ATTRIBUTES
        if is_in_a_set and attribute_rules_on(path[:-2]) in paths_to_set:
            return True
    return False


@cache
def releases_with_sets(releases: tuple[Release, ...]) -> tuple[Release, ...]:
    """The releases whose lists of standard sets count for a view of `releases`.

    Those between IFC4 and IFC4X3_ADD2 had some sets of each, and no list of their own is at hand.
    """
    names = [template_release(release) for release in releases]
    if any(release.family.startswith("IFC4X") and release.name != template_release(release) for release in releases):
        names += ["IFC4", "IFC4X3"]
    return tuple(dict.fromkeys(map(load_release, names)))


def standard_sets_named(scope: Scope, name: str) -> list[tuple[Release, SetTemplate]]:
    """The standard set of that name in each release that has one and counts for the scope."""
    found = []
    for release in releases_with_sets(scope.releases):
        if template := standard_sets(release).get(name):
            found.append((release, template))
    return found


def unknown_sets(scoped: ScopedPart) -> Iterator[Defect]:
    """Yield the names of sets that look like a standard set's, and are not."""
    for term in scoped.terms():
        name = set_named(scoped.scope, term)
        if name and (message := _misspelling(releases_with_sets(scoped.scope.releases), name)):
            yield Defect("unknown-set", message, scoped.line)


@lru_cache(maxsize=1024)
def _misspelling(releases: tuple[Release, ...], name: str) -> str | None:
    """The message for a set's name that looks standard but is in none of the releases; None for any other name."""
    if any(name in standard_sets(release) for release in releases):
        return None
    messages = []
    for release in releases:
        messages += [problem.message for problem in _set_names(release).unknown(name)]
    if not messages and name[:1] in "PpQq":
        meant = nearest(name, standard_sets(releases[0]), 0.93)
        messages = [f"'{name}' is not a standard set; did you mean {meant}?"] if meant else []
    if not messages:
        return None
    with_suggestion = [message for message in messages if message.endswith("?")]
    best = (with_suggestion or messages)[0]
    return best.replace("is not a standard set", f"is not a standard set of {releases_text(releases)}")


@cache
def _set_names(release: Release) -> SetNames:
    """The judge of set names that `mvd validate` uses, kept once for each release."""
    return SetNames(release)


def unknown_properties(scoped: ScopedPart) -> Iterator[Defect]:
    """Yield the properties that a rule looks for in a standard set which does not have them."""
    if scoped.expression is None:
        return
    scope = scoped.scope
    for term, joined_terms in _equalities_in_context(scoped.expression, ()):
        name = property_named(scope, term)
        binding = scope.binding_of(term)
        if not (name and binding):
            continue
        set_names = _sets_holding(scope, term, joined_terms)
        if not set_names and standard_sets_named(scope, name):
            yield Defect("unknown-property", f"{name} is a set, not one of its properties", scoped.line)
        is_name_of_root = all(len(path) == 1 for path in binding.paths)
        if not set_names and is_name_of_root and scoped.outer:
            set_names = _sets_named_in(scoped.outer)
        for set_name in set_names:
            known: set[str] = set()
            for _, template in standard_sets_named(scope, set_name):
                known.update(template.properties)
            if known and name not in known:
                releases = releases_text(releases_with_sets(scope.releases))
                message = f"{set_name} has no property {name!r} in {releases}{did_you_mean(name, known)}"
                yield Defect("unknown-property", message, scoped.line)


def _sets_holding(scope: Scope, property_term: Term, others: Sequence[Term]) -> list[str]:
    """The names that the terms `others` give to the set which holds the property that `property_term` names."""
    names = []
    for term in others:
        name = set_named(scope, term)
        if name and holds_property(scope, term, property_term):
            names.append(name)
    return names


def _sets_named_in(scoped: ScopedPart) -> list[str]:
    """The names that the terms of a rule give to sets."""
    names = [set_named(scoped.scope, term) for term in scoped.terms()]
    return [name for name in names if name]


def _equalities_in_context(expression: Expression, joined: tuple[Term, ...]) -> Iterator[tuple[Term, tuple[Term, ...]]]:
    """Yield each term with the comparator ``=``, and the other such terms that an ``AND`` around it demands."""
    if isinstance(expression, Not):
        yield from _equalities_in_context(expression.operand, joined)
    elif isinstance(expression, Logical):
        if expression.connective == "and":
            joined += tuple(equalities(expression.operands))
        for operand in expression.operands:
            yield from _equalities_in_context(operand, joined)
    elif expression.comparator == "=":
        yield expression, joined
