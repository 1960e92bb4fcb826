"""Lint's checks, and the order in which they run. Each is a function that yields defects."""

from __future__ import annotations

from collections.abc import Iterator

from mvd.authoring.lint.checks import set_names, set_usage, structure, template_rules, terms
from mvd.authoring.lint.checks.logic import FixedResults, impossible_counts, unmatchable_concept
from mvd.authoring.lint.codes import Defect
from mvd.authoring.lint.linted_view import LintedView
from mvd.authoring.lint.scopes import ConceptScopes, ScopedPart, scoped_constraints
from mvd.authoring.lint.typed_rules import typed_rules
from mvd.results import Diagnostic

_VIEW_CHECKS = (
    structure.syntax,
    structure.mixed_connectives,
    structure.duplicate_uuids,
    structure.unknown_templates,
    structure.unknown_exchanges,
    structure.unknown_levels,
    structure.unknown_releases,
    structure.bad_units,
    structure.concepts_without_requirement,
    template_rules.unknown_root_entities,
    impossible_counts,
)
# These take one AttributeRule or EntityRule.
_TEMPLATE_CHECKS = (
    template_rules.unknown_attribute,
    template_rules.unknown_rule_entity,
    template_rules.unmatchable_entity,
    template_rules.unmatchable_reference,
)
# What these find is the reason why a rule cannot pass, so that is not said again.
_TERM_CHECKS = (terms.unknown_rule_ids, terms.bad_comparisons, terms.unknown_literals, terms.near_rule_ids)
_SET_CHECKS = (
    set_names.unknown_sets,
    set_names.unknown_properties,
    set_usage.misplaced_sets,
    set_usage.impossible_values,
)
_EXPRESSION_CHECKS = (terms.negations_on_many, *_SET_CHECKS)

# The codes that one of several alternatives may have without harm, if another makes the same test and works.
_DEAD_ALTERNATIVE_CODES = ("never-passes", "unknown-enumeration-value")
# The engine's codes that are about one run, or that lint's own checks cover for all releases at once.
_IGNORED_ENGINE_CODES = (
    "other-release",
    "not-in-release",
    "unknown-root-entity",
    "read-as-table",
    "unknown-entity",
    "unknown-attribute",
    "never-matches",
    "no-rules",
)


def find_defects(linted: LintedView) -> Iterator[Defect]:
    """Run every check. Templates come before the rules that use them, so that a dead end is reported where it is."""
    for view_check in _VIEW_CHECKS:
        yield from view_check(linted)

    rules = list(typed_rules(linted))
    for template_check in _TEMPLATE_CHECKS:
        for rule in rules:
            yield from template_check(linted, rule)

    parts = [*scoped_constraints(linted, rules), *ConceptScopes(linted).parts()]
    fixed_results = FixedResults(linted)
    defects_by_part = {scoped: _defects_of_meaning(scoped, fixed_results) for scoped in parts}
    yield from _without_harmless_alternatives(defects_by_part)
    for expression_check in _EXPRESSION_CHECKS:
        for scoped in parts:
            yield from expression_check(scoped)
    for scoped in reversed(parts):  # inner groups first
        yield from fixed_results.check_table(scoped)
        yield from fixed_results.check_group(scoped)


def set_defects(linted: LintedView) -> Iterator[Defect]:
    """Run only the checks of how standard property sets and quantity sets are used."""
    for scoped in ConceptScopes(linted).parts():
        for set_check in _SET_CHECKS:
            yield from set_check(scoped)


def _defects_of_meaning(scoped: ScopedPart, fixed_results: FixedResults) -> list[Defect]:
    """The defects of a part's terms or, if they have none, the finding that it can never pass or never fail."""
    defects: list[Defect] = []
    for term_check in _TERM_CHECKS:
        defects += term_check(scoped)
    if defects:
        fixed_results.mark_reported(scoped.part)
    defects += fixed_results.check_statement(scoped)
    defects += unmatchable_concept(scoped)
    return defects


def _without_harmless_alternatives(defects_by_part: dict[ScopedPart, list[Defect]]) -> Iterator[Defect]:
    """Yield the defects, except that an alternative can never pass while another makes the same test and can.

    Alternatives often make one test along several paths, for the type object or for another release.
    """
    groups_with_defects = set()
    for scoped, defects in defects_by_part.items():
        if defects and scoped.alternatives:
            groups_with_defects.add(id(scoped.alternatives))
    working_tests = set()
    for scoped, defects in defects_by_part.items():
        if not defects and id(scoped.alternatives) in groups_with_defects:
            working_tests.add(_test_key(scoped))

    reported: set[tuple[object, int | None]] = set()
    for scoped, defects in defects_by_part.items():
        if not defects:
            continue
        test = _test_key(scoped)
        for defect in defects:
            # The paths of one YAML condition share its line, and the first says it for all.
            is_repeat = scoped.alternatives is not None and (test, defect.line) in reported
            is_harmless = defect.code in _DEAD_ALTERNATIVE_CODES and (test in working_tests or is_repeat)
            if not is_harmless:
                yield defect
        reported.update((test, defect.line) for defect in defects)


def _test_key(scoped: ScopedPart) -> object:
    """A key that is equal for the alternatives of one group that make the same comparisons, on whatever RuleIDs."""
    comparisons = tuple((term.left.metric, term.comparator, term.right) for term in scoped.terms())
    return (id(scoped.alternatives), comparisons) if comparisons else scoped


def engine_diagnostics(linted: LintedView) -> Iterator[Diagnostic]:
    """Yield what the reader and the engine report, once for each place. They stop at a concept's first defect."""
    ignored = set(_IGNORED_ENGINE_CODES)
    is_template_library = linted.view.templates and not linted.view.model_views
    if is_template_library:
        ignored.add("no-concepts")
    seen = set()
    for plan in linted.plans:
        for diagnostic in plan.diagnostics:
            key = (diagnostic.code, diagnostic.path, diagnostic.line)
            if key not in seen and diagnostic.code not in ignored:
                seen.add(key)
                yield diagnostic
