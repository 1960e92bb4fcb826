"""Runs every check on a view."""

from __future__ import annotations

from collections.abc import Iterator

from mvd.authoring.lint import paths, property_sets, set_usage, structure, terms
from mvd.authoring.lint.codes import Defect
from mvd.authoring.lint.logic import Logic, impossible_counts
from mvd.authoring.lint.scopes import Placed, Scopes
from mvd.authoring.lint.subject import Subject
from mvd.results import Diagnostic

_OF_THE_VIEW = (
    structure.syntax,
    structure.mixed_connectives,
    structure.duplicate_uuids,
    structure.unknown_templates,
    structure.unknown_exchanges,
    structure.unknown_levels,
    structure.unknown_releases,
    structure.bad_units,
    structure.concepts_without_requirement,
    paths.unknown_root_entities,
    impossible_counts,
)
_OF_A_TEMPLATE_RULE = (
    paths.unknown_attribute,
    paths.unknown_rule_entity,
    paths.unmatchable_entity,
    paths.unmatchable_reference,
)
# What these find is the reason why a rule cannot pass, so that is not said again.
_OF_A_TERM = (terms.unknown_rule_ids, terms.bad_comparisons, terms.unknown_literals, terms.near_rule_ids)
_OF_AN_EXPRESSION = (
    terms.negations_on_many,
    property_sets.unknown_sets,
    property_sets.unknown_properties,
    set_usage.misplaced_sets,
    set_usage.impossible_values,
)

_OF_A_DEAD_PATH = ("never-passes", "unknown-enumeration-value")
_ABOUT_A_RUN = ("other-release", "unknown-root-entity", "read-as-table", "unknown-entity", "unknown-attribute")


def find_defects(subject: Subject) -> Iterator[Defect]:
    """Templates come before the rules that use them, so that a dead branch is reported once and where it is."""
    for check in _OF_THE_VIEW:
        yield from check(subject)
    visits = list(paths.visits(subject))
    yield from (each for check in _OF_A_TEMPLATE_RULE for visit in visits for each in check(subject, visit))
    scopes = Scopes(subject)
    placed = [*scopes.constraints(visits), *scopes.rules()]
    logic = Logic(subject)
    yield from _without_fallbacks({each: _meaning(subject, logic, each) for each in placed})
    yield from (defect for check in _OF_AN_EXPRESSION for each in placed for defect in check(subject, each))
    for each in reversed(placed):
        yield from logic.table(each)
        yield from logic.group(each)


def _meaning(subject: Subject, logic: Logic, placed: Placed) -> list[Defect]:
    found = [defect for check in _OF_A_TERM for defect in check(subject, placed)]
    if found:
        logic.excuse(placed.part)
    return [*found, *logic.statement(placed), *logic.concept(placed)]


def _without_fallbacks(found: dict[Placed, list[Defect]]) -> Iterator[Defect]:
    """Alternatives often make one test along several paths, for the type or for another release. One has to work."""
    doubted = {id(each.choice) for each, defects in found.items() if defects and each.choice}
    working = {_test(each) for each, defects in found.items() if not defects and id(each.choice) in doubted}
    said = set()
    for each, defects in found.items():
        for defect in defects:
            # The paths of one YAML condition share its line, and the first says it for all.
            is_repeat = each.choice is not None and (_test(each), defect.line) in said
            if defect.code not in _OF_A_DEAD_PATH or not (_test(each) in working or is_repeat):
                yield defect
        said |= {(_test(each), defect.line) for defect in defects}


def _test(placed: Placed) -> object:
    """What an alternative asks, whatever it asks it of."""
    asked = tuple((term.left.metric, term.comparator, term.right) for term in terms.terms_in(placed))
    return (id(placed.choice), asked) if asked else placed


def engine_diagnostics(subject: Subject) -> Iterator[Diagnostic]:
    """What the reader and the engine say, each place once. It is the first defect of each concept at most."""
    seen = set()
    for each in (each for plan in subject.plans for each in plan.diagnostics):
        is_library = each.code == "no-concepts" and subject.view.templates and not subject.view.model_views
        if (key := (each.code, each.path, each.line)) not in seen and each.code not in _ABOUT_A_RUN and not is_library:
            seen.add(key)
            yield each
