"""Names of standard property sets and properties that are misspelt."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, lru_cache

from mvd._base.text import did_you_mean, nearest
from mvd.authoring.lint.codes import Defect
from mvd.authoring.lint.domains import releases_text
from mvd.authoring.lint.scopes import Placed, Scope
from mvd.authoring.lint.subject import Subject
from mvd.authoring.lint.terms import literal_of, slot_of, terms_in
from mvd.schema import Release, load_release
from mvd.schema.standard_sets import standard_sets, template_release
from mvd.validation.property_sets.sets import SetNames
from mvd.view import Statement
from mvd.view.parameters.expression import Expression, Logical, Not, Term

_SETS = ("IfcPropertySet", "IfcElementQuantity", "IfcExtendedProperties")
_PROPERTIES = ("IfcProperty", "IfcPhysicalQuantity")
_MEMBERS = ("HasProperties", "Quantities", "Properties")


def unknown_sets(subject: Subject, placed: Placed) -> Iterator[Defect]:
    for term in terms_in(placed):
        if (name := set_named(placed.scope, term)) and (
            message := _misspelling(publishers(placed.scope.releases), name)
        ):
            yield Defect("unknown-set", message, placed.part.line)


def set_named(scope: Scope, term: Term) -> str | None:
    """The name that a term asks of a property set or a quantity set."""
    slot = slot_of(scope, term)
    if slot is None or term.left.metric != "Value" or term.comparator not in ("=", "!="):
        return None
    return literal_of(scope, term) if slot.names_one_of(_SETS) else None


def property_named(scope: Scope, term: Term) -> str | None:
    """The name that a term asks of a property or a quantity."""
    slot = slot_of(scope, term)
    return literal_of(scope, term) if slot and term.left.metric == "Value" and slot.names_one_of(_PROPERTIES) else None


@cache
def _names(release: Release) -> SetNames:
    return SetNames(release)


@cache
def publishers(releases: tuple[Release, ...]) -> tuple[Release, ...]:
    """The releases whose sets count. Those between IFC4 and IFC4X3_ADD2 had some of each, and no list is at hand."""
    names = [template_release(release) for release in releases]
    if any(release.family.startswith("IFC4X") and release.name != template_release(release) for release in releases):
        names += ["IFC4", "IFC4X3"]
    return tuple(dict.fromkeys(map(load_release, names)))


@lru_cache(maxsize=1024)
def _misspelling(releases: tuple[Release, ...], name: str) -> str | None:
    if any(name in standard_sets(release) for release in releases):
        return None
    problems = [problem.message for release in releases for problem in _names(release).unknown(name)]
    if not problems and name[:1] in "PpQq" and (meant := nearest(name, standard_sets(releases[0]), 0.93)):
        problems = [f"'{name}' is not a standard set; did you mean {meant}?"]
    if not problems:
        return None
    best = min(problems, key=lambda message: not message.endswith("?"))
    return best.replace("is not a standard set", f"is not a standard set of {releases_text(releases)}")


def unknown_properties(subject: Subject, placed: Placed) -> Iterator[Defect]:
    if not isinstance(placed.part, Statement) or placed.part.expression is None:
        return
    scope, outer = placed.scope, placed.outer
    around = [name for term in terms_in(outer) if (name := set_named(outer.scope, term))] if outer else []
    for term, beside in _with_demands(placed.part.expression, ()):
        name, slot = property_named(scope, term), slot_of(scope, term)
        if not (name and slot):
            continue
        sets = [found for each in beside if (found := set_named(scope, each)) and holds_property(scope, each, term)]
        releases = publishers(scope.releases)
        if not sets and any(name in standard_sets(release) for release in releases):
            yield Defect("unknown-property", f"{name} is a set, not one of its properties", placed.part.line)
        for set_name in sets or (around if all(len(way) == 1 for way in slot.ways) else ()):
            templates = filter(None, (standard_sets(release).get(set_name) for release in releases))
            known = {each for template in templates for each in template.properties}
            if known and name not in known:
                message = f"{set_name} has no property {name!r} in {releases_text(releases)}"
                yield Defect("unknown-property", message + did_you_mean(name, known), placed.part.line)


def holds_property(scope: Scope, set_term: Term, property_term: Term) -> bool:
    """Whether the one names the set that directly holds the property of the other."""
    sets, properties = slot_of(scope, set_term), slot_of(scope, property_term)
    assert sets is not None and properties is not None
    holders = {tuple(hop.step for hop in way[:-1]) for way in sets.ways}
    ways = (way for way in properties.ways if len(way) > 1 and way[-2].step.attribute in _MEMBERS)
    return any(tuple(hop.step for hop in way[:-2]) in holders for way in ways)


def _with_demands(expression: Expression, beside: tuple[Term, ...]) -> Iterator[tuple[Term, tuple[Term, ...]]]:
    """Each equality, with those that are joined to it by AND."""
    if isinstance(expression, Not):
        yield from _with_demands(expression.operand, beside)
    elif isinstance(expression, Logical):
        if expression.connective == "and":
            beside += tuple(each for each in expression.operands if isinstance(each, Term) and each.comparator == "=")
        for operand in expression.operands:
            yield from _with_demands(operand, beside)
    elif expression.comparator == "=":
        yield expression, beside
